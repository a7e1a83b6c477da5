"""Recordings as arrays, in which mistakes are quick to make, and what the pipeline does with them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from tilt_estimator_ros import Parameters, load_parameters, read_urdf
from tilt_estimator_ros.bags.reader import Bag
from tilt_estimator_ros.commands.setup import connect, feed
from tilt_estimator_ros.core.estimate import Estimate, Status
from tilt_estimator_ros.core.sample import Sample
from tilt_estimator_ros.inputs.lineup import Lineup
from tilt_estimator_ros.inputs.problems import Problem
from tilt_estimator_ros.pipeline import Pipeline
from tilt_estimator_ros.report.scoring import score
from tilt_estimator_ros.sim.recording import Recording


@dataclass(frozen=True)
class Log:
    """Lined-up samples. `truth` holds TUM rows on the clock of `time`, and `pace` stretches that clock."""

    urdf: str
    parameters: Parameters
    names: tuple[str, ...]
    time: np.ndarray
    gyro: np.ndarray
    accel: np.ndarray
    joints: np.ndarray
    wrenches: np.ndarray
    truth: np.ndarray | None = None
    pace: float = 1.0
    efforts: np.ndarray | None = None


def read_log(folder: Path, source: str = "wrench") -> Log:
    """From a folder with `bag/`, `params.yaml`, `robot.urdf` and perhaps `truth.tum`, for a `contact.source`."""
    urdf = read_urdf(folder / "robot.urdf")
    parameters = load_parameters(folder / "params.yaml").updated({"contact.source": source})
    stamps, samples = [], []

    class Keeper:
        def on_sample(self, stamp: int, elapsed: float, sample: Sample) -> None:
            if sample.joints is not None and (source != "wrench" or None not in sample.wrenches):
                stamps.append(stamp)
                samples.append(sample)

        def __getattr__(self, name: str) -> Callable[..., bool]:
            return lambda *_: False

    pipeline = Pipeline(urdf, parameters, lambda *_: None, lambda _: None)
    pipeline.streams = Lineup(parameters, pipeline.estimator.kinematics, pipeline.reports, Keeper()).streams
    with Bag(folder / "bag") as bag:
        feed(bag, connect(bag, pipeline)[0])
    truth = np.loadtxt(folder / "truth.tum") if (folder / "truth.tum").exists() else None
    if truth is not None:
        truth[:, 0] -= stamps[0] / 1e9
    signals = [
        np.array([getattr(each, name) for each in samples])
        for name in ("gyro", "accel", "joints", "wrenches")
    ]
    time = (np.array(stamps) - stamps[0]) / 1e9
    efforts = np.array([each.efforts for each in samples]) if source == "effort" else None
    return Log(urdf, parameters, pipeline.estimator.joint_names, time, *signals, truth, efforts=efforts)


def samples(log: Log) -> Iterator[tuple[float, Sample]]:
    """Each sample with its time, scaled as the IMU's stream would."""
    gyro, accel = log.gyro * log.parameters["imu.gyro_scale"], log.accel * log.parameters["imu.accel_scale"]
    signals = [map(tuple, each.tolist()) for each in (gyro, accel, log.joints)]
    efforts = [None] * len(log.time) if log.efforts is None else map(tuple, log.efforts.tolist())
    rows = zip((log.pace * log.time).tolist(), *signals, log.wrenches.tolist(), efforts, strict=True)
    for time, *readings, torques in rows:
        yield time, Sample(*readings, efforts=torques)


def log_of(recording: Recording) -> Log:
    """From a generated recording."""
    truth = np.column_stack([recording.time, recording.position, recording.orientation_xyzw])
    signals = recording.time, recording.gyro, recording.accel, recording.joints, recording.wrenches
    setup = recording.urdf, recording.parameters, recording.joint_names
    return Log(*setup, *signals, truth, efforts=recording.efforts)


class Outcome:
    """A log, played through the estimator and the checks."""

    def __init__(self, log: Log) -> None:
        self.log, self.said = log, []
        self.estimates: list[Estimate] = []
        self.pipeline = Pipeline(
            log.urdf, log.parameters, lambda _, each: self.estimates.append(each.estimate()), self.said.append
        )
        for time, sample in samples(log):
            self.pipeline.on_sample(round(time * 1e9), time, sample)
        self.pipeline.checks.finish()
        self.time = np.array([each.time for each in self.estimates]) / log.pace
        self.good = np.array([each.status is Status.GOOD for each in self.estimates])
        self.problems: list[Problem] = self.pipeline.problems()
        self.errors = [each for each in self.problems if each.severity == "error"]

    def figures(self) -> dict[str, float]:
        """The errors against the truth."""
        poses = np.array([each.position + each.orientation_xyzw for each in self.estimates])
        return score(self.log.truth, np.column_stack([self.time, poses]))
