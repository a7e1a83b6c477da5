"""Comparisons made on a finished run: observers on `push`, anchors on `walk`, and the encoders alone."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pinocchio as pin

from ..core.estimate import Estimate
from ..core.estimator import Estimator
from ..core.paper.observer import Gains, Observer
from ..model.vectors import GRAVITY, Vector, from_rpy, rotate
from ..report.scoring import score
from .body import Body
from .recording import Recording
from .rig import Run
from .rivals import OneStageObserver

INITIAL_ERROR = 0.2  # rad, about the IMU's x
CONVERGED = 1.0  # degree
WINDOW = 4.0  # s, of rocking after the first push, and of quiet before the second
ANCHOR_MODES = ("cop", "measured_force", "desired_force", "fixed")


def estimates(
    recording: Recording, overrides: Mapping[str, Any] | None = None, tilt: Vector | None = None
) -> Iterator[Estimate]:
    """Run the estimator over a recording, with some parameters changed, or from a given vertical."""
    estimator = Estimator(recording.urdf, recording.parameters.updated(overrides or {}))
    estimator.reset(tilt)
    r = recording
    for sample in zip(r.time, r.gyro, r.accel, r.joints, r.wrenches, r.desired_forces, r.yaw, strict=True):
        yield estimator.step(*sample)


def error_deg(tilt: np.ndarray, truth: np.ndarray) -> np.ndarray:
    """The angles between two series of directions (N, 3), whatever their lengths."""
    return np.degrees(np.arctan2(np.linalg.norm(np.cross(tilt, truth), axis=1), (tilt * truth).sum(axis=1)))


def rms(values: np.ndarray) -> float:
    """The root mean square length of the rows, or NaN for none."""
    return float(np.sqrt((values**2).sum() / len(values))) if len(values) else np.nan


def observer_tilts(recording: Recording) -> dict[str, np.ndarray]:
    """Each observer's tilt (N, 3) from the paper's wrong start. All but the last get the same y_v."""
    start = rotate(from_rpy(INITIAL_ERROR, 0.0, 0.0), tuple(recording.tilt[0].tolist()))
    # The paper's alpha2 = 20 as written, and as the gain on the tilt, alpha2 / g, that the rivals have.
    readings = {"alpha2 = 20": Gains(100, 20, 3), "alpha2/g = 20": Gains(100, 20 * GRAVITY, 3)}
    ours = {name: Observer(start) for name in readings}
    rivals = {
        "Benallegue 2017": OneStageObserver(start, k1v=100, k2v=0, k1r=20),
        "Hua 2016": OneStageObserver(start, k1v=100, k2v=100, k1r=20),
    }
    names = [f"{stage}, {name}" for name in readings for stage in ("two-stage", "first stage")] + [*rivals]
    measured = [
        each.anchor_velocity_measurement for each in estimates(recording, {"gyro_bias.enabled": False})
    ]
    means = ((each[1:] + each[:-1]) / 2 for each in (recording.gyro, recording.accel))
    gyros, accels = ([(x, y, z) for x, y, z in each.tolist()] for each in means)

    rows = [[start] * len(names)]
    for dt, gyro, accel, y_v in zip(
        np.diff(recording.time).tolist(), gyros, accels, measured[1:], strict=True
    ):
        row = []
        for name, observer in ours.items():
            observer.update(dt, gyro, accel, y_v or observer.velocity, readings[name])
            row += [observer.tilt, observer.intermediate]
        for rival in rivals.values():
            rival.update(dt, gyro, accel, y_v or rival.velocity)
            row.append(rival.tilt)
        rows.append(row)
    defaults = np.array([each.tilt for each in estimates(recording, tilt=start)])
    return dict(zip(names, np.array(rows).swapaxes(0, 1), strict=True)) | {"our defaults": defaults}


def observer_figures(recording: Recording, tilt: np.ndarray, first: float, second: float) -> dict[str, float]:
    """One observer's row of the table, given the times of the two pushes. NaN stands for "never"."""
    time, error = recording.time, error_deg(tilt, recording.tilt)
    before = time < second
    worst_to_come = np.maximum.accumulate(error[before][::-1])[::-1]
    converged = time[before][worst_to_come < CONVERGED]
    quiet = (time >= second - WINDOW) & (time < second)
    noise = (tilt / np.linalg.norm(tilt, axis=1, keepdims=True) - recording.tilt)[quiet]
    # What is left of the wrong start decays slowly, and is not noise.
    trend = np.vander(time[quiet] - second, 3)
    noise -= trend @ np.linalg.lstsq(trend, noise, rcond=None)[0]
    return {
        "converge_s": float(converged[0]) if len(converged) else np.nan,
        "noise_deg": float(np.degrees(rms(noise))),
        "rocking_deg": rms(error[(time >= first) & (time < first + WINDOW)]),
        "fall_deg": rms(error[time >= second]),
    }


@dataclass(frozen=True, eq=False)
class AnchorTrace:
    """What one anchor mode makes of a run, with the IMU's noise left out so that it hides nothing."""

    error: np.ndarray  # (N, 3): y_v less the IMU's true velocity, m/s; NaN with no support
    left_share: np.ndarray  # (N,)


def anchor_traces(run: Run) -> dict[str, AnchorTrace]:
    """Each anchor mode's y_v, as the paper defines it: with no allowance for slip."""
    truth = np.vstack([run.imu_velocity[:1], (run.imu_velocity[1:] + run.imu_velocity[:-1]) / 2])
    traces = {}
    for mode in ANCHOR_MODES:
        rows = np.array(
            [
                (*(each.anchor_velocity_measurement or (np.nan,) * 3), each.shares[0])
                for each in estimates(run.exact, {"anchor.mode": mode, "gyro_bias.enabled": False})
            ]
        )
        traces[mode] = AnchorTrace(rows[:, :3] - truth, rows[:, 3])
    return traces


def switches(traces: Mapping[str, AnchorTrace]) -> np.ndarray:
    """The samples after which the fixed anchor moves to the other foot."""
    return np.flatnonzero(np.diff(traces["fixed"].left_share))


def anchor_figures(trace: AnchorTrace, at: np.ndarray) -> dict[str, float]:
    """How far y_v's error moves in one sample, at the switches `at` and at most, and its RMS size."""
    error = 1e3 * trace.error
    jumps = np.nan_to_num(np.linalg.norm(np.diff(error, axis=0), axis=1))
    return {
        "switch_jump_mm_s": rms(jumps[at]),
        "largest_jump_mm_s": float(jumps.max()),
        "y_v_error_mm_s": rms(error[np.isfinite(error[:, 0])]),
    }


def scores(recording: Recording, overrides: Mapping[str, Any] | None = None) -> dict[str, float]:
    """The figures that `replay` gives, with no bag in between."""
    truth = recording.truth
    poses = [(*each.position, *each.orientation_xyzw) for each in estimates(recording, overrides)]
    return score(truth, np.column_stack([truth[:, 0], poses]))


def encoder_tilt(recording: Recording) -> np.ndarray:
    """The vertical (N, 3) in the IMU frame for one who believes that the loaded soles lie flat."""
    body = Body(recording.urdf, recording.parameters)
    model, data = body.model, body.data
    imu = model.getFrameId(recording.parameters["imu.frame"])
    pose, tilts = pin.neutral(model), []
    for pose[7:], loads in zip(recording.joints, recording.wrenches[..., 2].clip(1e-6), strict=True):
        pin.forwardKinematics(model, data, pose)
        normals = [pin.updateFramePlacement(model, data, sole).rotation[:, 2] for sole in body.soles]
        tilts.append(loads @ normals @ pin.updateFramePlacement(model, data, imu).rotation)
    return np.array(tilts) / np.linalg.norm(tilts, axis=1, keepdims=True)
