"""Makes one mistake at a time in sound recordings, and counts the misses and the false alarms.

    python benchmarks/mistakes.py [FOLDER[:SOURCE] ...] [--add FOLDER[:SOURCE]] [--only PATTERN] [--count N]

A folder holds `bag/`, `params.yaml`, `robot.urdf` and `truth.tum`, and SOURCE is a `contact.source`. With none: the
generated walk, and the shared `g1_walk`, `icub_walk` and `go2_real_a` if they lie beside the checkout. Exits 1 on a
false alarm, or if more than one spoiling mistake in ten is missed.
"""

import argparse
import random
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation
from wiring import Log, Outcome, log_of, read_log

from tilt_estimator_ros.model.kinematics import Kinematics
from tilt_estimator_ros.model.vectors import GRAVITY
from tilt_estimator_ros.sim import scenarios
from tilt_estimator_ros.sim.rig import Conditions, run_experiment

SPOILT = {"tilt_deg": 2.0, "rpe_cm": 15.0, "yaw_deg": 15.0}
GRACE_S, MOST_GOOD, MOST_MISSED = 7.0, 0.2, 0.1
SHARED = Path(__file__).resolve().parents[2] / "shared" / "recordings"


@dataclass(frozen=True)
class Mistake:
    """`words` is a pattern that an error which names it matches."""

    name: str
    make: Callable[[Log], Log]
    words: str


@dataclass(frozen=True)
class Verdict:
    """What became of a mistake."""

    figures: dict[str, float]
    good: float
    """The share of the samples that are `good`, once the robot has moved and turned for GRACE_S."""
    errors: str
    named: bool
    misadvised: bool
    """Whether a line to paste was given, at any time, for another mistake."""

    @property
    def spoils(self) -> bool:
        return any(self.figures[name] > limit for name, limit in SPOILT.items())

    @property
    def missed(self) -> bool:
        return self.spoils and self.good > MOST_GOOD


def changed(
    signal: str, change: Callable[[np.ndarray], np.ndarray], columns: object = slice(None)
) -> Callable[[Log], Log]:
    """A mistake in some columns of one signal."""

    def make(log: Log) -> Log:
        values = getattr(log, signal).copy()
        values[:, columns] = change(values[:, columns])
        return replace(log, **{signal: values})

    return make


def reversed_joint(column: int) -> Callable[[Log], Log]:
    """A driver with the other sign negates the torque too."""
    position, torque = changed("joints", np.negative, column), changed("efforts", np.negative, column)
    return lambda log: position(log if log.efforts is None else torque(log))


def turned(rotation: Rotation) -> Callable[[Log], Log]:
    """An IMU that is turned on its link."""
    return lambda log: replace(log, gyro=rotation.apply(log.gyro), accel=rotation.apply(log.accel))


def late(seconds: float) -> Callable[[Log], Log]:
    """Joints whose stamps are too late."""

    def make(log: Log) -> Log:
        def delayed(signal: np.ndarray) -> np.ndarray:
            return np.column_stack([np.interp(log.time - seconds, log.time, each) for each in signal.T])

        efforts = None if log.efforts is None else delayed(log.efforts)
        return replace(log, joints=delayed(log.joints), efforts=efforts)

    return make


def simulated(reading: Callable[[Log, np.ndarray, np.ndarray], np.ndarray]) -> Callable[[Log], Log]:
    """A simulator's accelerometer whose reading is made from the sound log's tilt and velocity."""

    def make(log: Log) -> Log:
        estimates = Outcome(log).estimates
        tilt, velocity = (
            np.array([getattr(each, name) for each in estimates]) for name in ("tilt", "imu_velocity")
        )
        return replace(log, accel=reading(log, tilt, velocity))

    return make


def mistakes(log: Log) -> Iterator[Mistake]:
    """Those of the IMU, the clocks, the force sensors, and each joint of the trunk and of the first leg."""
    for signal, sensor in (("gyro", "gyro"), ("accel", "accelerometer")):
        for axis, letter in enumerate("xyz"):
            words = f"{sensor}'s {letter} axis"
            for name, factor in (("negated", -1.0), ("dead", 0.0), ("halved", 0.5)):
                yield Mistake(
                    f"{signal} {letter} {name}", changed(signal, lambda v, k=factor: k * v, axis), words
                )
            bias = 0.08 if signal == "gyro" else 1.0
            yield Mistake(
                f"{signal} {letter} biased",
                changed(signal, lambda v, b=bias: v + b, axis),
                f"{sensor}'s bias",
            )
        for factor in (-1.0, 0.0, 0.5, 0.8, 1.25, 2.0):
            words = f"{signal}_scale|gravity has been removed"
            yield Mistake(f"{signal} times {factor:g}", changed(signal, lambda v, k=factor: k * v), words)
        yield Mistake(f"{signal} x and y exchanged", changed(signal, lambda v: v[:, [1, 0, 2]]), "exchanged")
    yield Mistake(
        "accel without turning term",
        simulated(lambda log, _, v: log.accel - np.cross(log.gyro, v)),
        "turning term",
    )
    yield Mistake("accel only gravity", simulated(lambda _, tilt, __: GRAVITY * tilt), "only gravity")
    yield Mistake("gyro clipped", changed("gyro", lambda v: v.clip(-0.2, 0.2)), "clipped")

    up = log.accel.mean(axis=0) / np.linalg.norm(log.accel.mean(axis=0))
    level = np.cross(up, np.eye(3)[np.abs(up).argmin()])
    for name, axis, angles in (("yawed", up, (20, 90, 180)), ("tipped", level, (3, 5, 10, 90, 180))):
        for angle in angles:
            rotation = Rotation.from_rotvec(np.radians(angle) * axis / np.linalg.norm(axis))
            yield Mistake(f"IMU {name} {angle}", turned(rotation), "mounting")
    for pace in (0.5, 1.25, 2.0):
        yield Mistake(f"clock times {pace:g}", lambda log, k=pace: replace(log, pace=k), "clock")
    for seconds in (0.05, 0.15, -0.1):
        yield Mistake(f"joints {seconds:g} s late", late(seconds), "joints.time_offset")
    if log.parameters["contact.source"] == "wrench":
        yield Mistake("feet swapped", changed("wrenches", lambda v: v[:, ::-1]), "swapped")
        yield Mistake("force sensor dead", changed("wrenches", lambda v: 0.0 * v, 0), "dead")
        yield Mistake("force sensor stuck", changed("wrenches", lambda v: v[100], 0), "stuck")
        yield Mistake("force sensors zeroed", changed("wrenches", lambda v: v - v[100]), "zeroed")

    urdf = Kinematics(log.urdf, log.parameters).urdf
    imu, feet = log.parameters["imu.frame"] or urdf.root, log.parameters["feet"]
    chain = urdf.movable_between(imu, log.parameters[f"{feet[0]}.sole_frame"])
    for column, name in enumerate(log.names):
        if name in chain:
            yield Mistake(f"{name} reversed", reversed_joint(column), f"{name} is reversed")
            yield Mistake(f"{name} stuck", changed("joints", lambda v: v[0], column), f"{name}.* stuck")
            yield Mistake(
                f"{name} offset", changed("joints", lambda v: v + 0.2, column), f"zero of the joint {name}"
            )
            yield Mistake(
                f"{name} doubled", changed("joints", lambda v: 2.0 * v, column), f"scale of the joint {name}"
            )


def usual_errors(log: Log) -> dict[str, Log]:
    """The log as it is, and with each error that a sound robot may have."""
    up = log.accel.mean(axis=0) / np.linalg.norm(log.accel.mean(axis=0))
    level = np.cross(up, np.eye(3)[np.abs(up).argmin()])
    level /= np.linalg.norm(level)
    return {
        "no error": log,
        "IMU tipped 2": turned(Rotation.from_rotvec(np.radians(2.0) * level))(log),
        "IMU yawed 4": turned(Rotation.from_rotvec(np.radians(4.0) * up))(log),
        "accel biased 0.3": changed("accel", lambda v: v + 0.3 * level)(log),
        "gyro times 1.03": changed("gyro", lambda v: 1.03 * v)(log),
        "joints 0.01 s late": late(0.01)(log),
    }


def false_alarms(name: str, log: Log) -> list[bool]:
    """For each of those, whether there was an error or a line to paste."""
    alarms = []
    for error, each in usual_errors(log).items():
        said = [line for line in Outcome(each).said if line.startswith("error") or "Set " in line]
        print(f"{name:10} {error:32} {f'FALSE ALARM {said[0][:200]}' if said else 'sound'}", flush=True)
        alarms.append(bool(said))
    return alarms


def judge(log: Log, mistake: Mistake) -> Verdict:
    """Make the mistake, and play the log."""
    outcome = Outcome(mistake.make(log))
    errors = "; ".join(map(str, outcome.errors))
    start = min(under_way(log.truth) + GRACE_S, log.time[-1] - 1.0)
    return Verdict(
        outcome.figures(),
        outcome.good[outcome.time > start].mean(),
        errors,
        bool(re.search(mistake.words, errors)),
        any("Set " in line and not re.search(mistake.words, line) for line in outcome.said),
    )


def under_way(truth: np.ndarray) -> float:
    """When the robot has first both moved by 10 cm and turned by 5 degrees."""
    moved = np.linalg.norm(truth[:, 1:4] - truth[0, 1:4], axis=1) > 0.1
    turn = (Rotation.from_quat(truth[:, 4:]) * Rotation.from_quat(truth[0, 4:]).inv()).as_rotvec()[:, 2]
    return truth[max(moved.argmax(), (np.abs(turn) > np.radians(5.0)).argmax()), 0]


def sweep(logs: dict[str, Log], only: str, count: int | None) -> dict[str, list[Verdict]]:
    """Print a line for each mistake. They come in a seeded random order, so the first few are a fair sample."""
    cases = [
        (name, each) for name, log in logs.items() for each in mistakes(log) if re.search(only, each.name)
    ]
    random.Random(0).shuffle(cases)
    print(f"{f'{len(cases[:count])} of {len(cases)} mistakes':43} {' '.join(SPOILT)}, good")
    results: dict[str, list[Verdict]] = {name: [] for name in logs}
    for name, mistake in cases[:count]:
        results[name].append(verdict := judge(logs[name], mistake))
        figures = " ".join(f"{verdict.figures[each]:6.1f}" for each in SPOILT)
        state = "MISSED" if verdict.missed else "spoils" if verdict.spoils else ""
        said = ("named" if verdict.named else verdict.errors[:200]) + " (WRONG ADVICE)" * verdict.misadvised
        print(f"{name:10} {mistake.name:32} {figures} {verdict.good:5.0%} {state:6} {said}", flush=True)
    return results


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folders", nargs="*", metavar="FOLDER[:SOURCE]")
    parser.add_argument(
        "--add", action="append", default=[], metavar="FOLDER[:SOURCE]", help="to the usual ones"
    )
    parser.add_argument("--only", default="", metavar="PATTERN", help="of the mistakes' names")
    parser.add_argument("--count", type=int, metavar="N", help="stop after so many")
    args = parser.parse_args()
    shared = [str(SHARED / name) for name in ("g1_walk", "icub_walk", "go2_real_a:effort") if SHARED.is_dir()]
    chosen = [each.partition(":") for each in (args.folders or shared) + args.add]
    logs = {Path(folder).name: read_log(Path(folder), source or "wrench") for folder, _, source in chosen}
    if not args.folders:
        conditions = Conditions(rate=200.0, gyro_noise=0.003, accel_noise=0.05)
        logs["walk"] = log_of(run_experiment(scenarios.walk(), conditions).recording)
    results = sweep(logs, args.only, args.count)
    alarms = {name: false_alarms(name, log) for name, log in logs.items()}
    results["all"] = [verdict for each in results.values() for verdict in each]
    alarms["all"] = [alarm for each in alarms.values() for alarm in each]
    for name, verdicts in results.items():
        spoiling = [each for each in verdicts if each.spoils]
        missed = sum(each.missed for each in spoiling)
        failed, named = sum(bool(each.errors) for each in spoiling), sum(each.named for each in spoiling)
        print(f"{name}: {len(verdicts)} mistakes, of which {len(spoiling)} spoil the estimate. ", end="")
        print(f"Of those, {missed} stay good, {failed} give an error, and {named} are named. ", end="")
        print(f"Wrong advice: {sum(each.misadvised for each in verdicts)}. ", end="")
        print(f"False alarms: {sum(alarms[name])} of {len(alarms[name])}.")
    return int(missed > MOST_MISSED * len(spoiling) or any(alarms["all"]))


if __name__ == "__main__":
    raise SystemExit(main())
