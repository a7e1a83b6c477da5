"""Set-up checks of the IMU: its units, its mounting, and its timing against the joints.

Each check gives verdicts by kind: a problem, or None for "seen to be right". It gives none where the data cannot tell.
"""

from cmath import phase
from itertools import product
from math import degrees, pi, radians

import numpy as np

from ..inputs.problems import Problem, numbers
from ..model import vectors
from ..model.kinematics import Array
from ..model.vectors import GRAVITY, Quaternion, Vector
from ..settings.parameters import Parameters
from .evidence import STEP_S, Window, direction, rate, rotated, smoothed

Verdicts = dict[str, Problem | None]

TILT_TOLERANCE, YAW_TOLERANCE = radians(6.0), radians(15.0)
_QUARTER_TURNS = [
    vectors.from_rpy(*(0.5 * pi * n for n in turns)) for turns in product((0, 2, 1, -1), repeat=3)
]


def check_units(window: Window, parameters: Parameters) -> Verdicts:
    """Gravity must be there, in m/s^2, and the gyro must not turn much further than gravity is seen to."""
    topic, scale = parameters["imu.topic"], parameters["imu.accel_scale"]
    size = float(np.median(np.linalg.norm(rate(window.speed, 1.0), axis=1)))
    reads = f"{topic}: the mean acceleration is {size:.3g}, not {GRAVITY:.2f} m/s^2"
    if 0.8 < size < 1.25:
        return {
            "accel": Problem("error", f"{reads}: it looks like g", f"imu.accel_scale: {scale * GRAVITY:.6g}")
        }
    if size < 0.5 * GRAVITY:
        text = f"{reads}: it looks as if gravity has been removed, or the robot is in free fall"
        return {"accel": Problem("error", text, "imu.topic to the driver's raw data, with gravity in it")}
    if abs(size / GRAVITY - 1.0) > 0.15 + 0.3 / window.duration:
        cure = f"imu.accel_scale: {scale * GRAVITY / size:.4g}"
        return {"accel": Problem("error", f"{reads}: its unit is wrong", cure)}

    up = direction(rate(window.speed, 0.2))
    turned = np.cross(smoothed(window.angle, 0.2), direction(window.mean_accel))[: len(up)]
    pieces = max(1, int(window.duration / 2.0))
    by_gyro, by_gravity = (
        np.array([np.linalg.norm(np.ptp(piece, axis=0)) for piece in np.array_split(signal, pieces)])
        for signal in (turned, up)
    )
    if np.mean((by_gyro > 0.4) & (by_gyro > 5.0 * by_gravity)) < 0.3:
        return (
            {"accel": None, "gyro": None}
            if by_gravity.max() > 0.04 and by_gyro.max() > 0.01
            else {"accel": None}
        )
    text = f"{topic}: the gyro turns by {degrees(by_gyro.max()):.0f} degrees where gravity turns by "
    text += f"{degrees(by_gravity[by_gyro.argmax()]):.0f}: it looks like degrees per second"
    cure = f"imu.gyro_scale: {radians(parameters['imu.gyro_scale']):.6g}"
    return {"accel": None, "gyro": Problem("error", text, cure)}


def check_mounting(window: Window, parameters: Parameters, with_motion: bool) -> Verdicts:
    """Gravity must point as the legs say, and the IMU must feel the motion that the joints make."""
    measured = _vector(direction(window.mean_accel))
    line, normal = (
        _vector(window.balance_line),
        _vector(direction((window.shares * window.normals).sum((0, 1)))),
    )
    flat = vectors.angle_between(line, normal) < radians(12.0)
    # On a slope the soles are not level, and under a push the centre of mass is not over the feet.
    off = min(vectors.angle_between(measured, line), vectors.angle_between(measured, normal) if flat else pi)
    tilted = off > TILT_TOLERANCE + radians(8.0) / window.duration
    up = normal if flat else line
    level = vectors.shortest_arc(measured, up)
    verdicts: Verdicts = {} if tilted else {"mounting": None}
    turn, lag = _turn_and_lag(window, level, np.array(up), flat) if with_motion else (None, None)
    if lag is not None:
        verdicts["lag"] = _lag_problem(lag, parameters) if abs(lag) > 0.035 else None
    if turn is not None and abs(turn) < YAW_TOLERANCE:
        verdicts["mounting yaw"] = None
    if not tilted and (turn is None or abs(turn) < YAW_TOLERANCE):
        return verdicts

    if turn is None:
        fix = quarter_turn_taking(measured, up) or level
    else:
        fix = vectors.compose(vectors.from_rotation_vector(vectors.scale(turn, up)), level)
        nearest = min(_QUARTER_TURNS, key=lambda each: _angle(vectors.compose(each, vectors.inverse(fix))))
        fix = nearest if _angle(vectors.compose(nearest, vectors.inverse(fix))) < radians(10.0) else fix
    text = f"{parameters['imu.topic']}: the IMU's mounting disagrees with the kinematics by "
    text += f"{degrees(_angle(fix)):.0f} degrees; check imu.frame"
    if turn is None:
        text += " (any turn about the vertical shows only once the robot moves)"
    if off > radians(160.0):
        text += "; if instead the driver gives -g at rest, negate imu.accel_scale"
    rpy = vectors.to_rpy(vectors.compose(vectors.from_rpy(*parameters["imu.rpy"]), fix))
    return verdicts | {
        "mounting" if tilted else "mounting yaw": Problem("error", text, f"imu.rpy: {numbers(rpy)}")
    }


def quarter_turn_taking(a: Vector, b: Vector) -> Quaternion | None:
    """The smallest rotation by right angles that takes one direction to nearly another, if any does."""
    fits = [
        turn for turn in _QUARTER_TURNS if vectors.angle_between(vectors.rotate(turn, a), b) < radians(15.0)
    ]
    best = min(fits, key=lambda turn: round(_angle(turn), 3), default=None)
    return best if best and _angle(best) > 0.1 else None


def _vector(array: Array) -> Vector:
    return float(array[0]), float(array[1]), float(array[2])


def _angle(rotation: Quaternion) -> float:
    return vectors.norm(vectors.to_rotation_vector(rotation))


def _lag_problem(lag: float, parameters: Parameters) -> Problem:
    text = f"{parameters['joints.topic']}: the joints move {abs(lag):.3f} s "
    text += f"{'after' if lag > 0 else 'before'} the IMU feels it: their clocks are offset"
    cure = f"joints.time_offset: {parameters['joints.time_offset'] - lag:.3f}"
    return Problem("error" if abs(lag) > 0.07 else "warning", text, cure)


def _turn_and_lag(
    window: Window, level: Quaternion, up: Array, flat: bool
) -> tuple[float | None, float | None]:
    """The turn about `up` that the levelled IMU still needs, and how late the joints are, where the motion tells."""
    first = direction(np.cross(up, np.eye(3)[np.abs(up).argmin()]))
    plane = first + 1j * np.cross(up, first)  # A level vector as a complex number.
    angle, speed = rotated(np.array(level), window.angle), rotated(np.array(level), window.speed)

    def summed(steps: Array) -> Array:
        return np.concatenate([np.zeros((1, 3)), np.cumsum(steps, axis=0)])

    def swing(signal: Array) -> Array:
        return np.asarray((signal - smoothed(signal, 3.0)) @ plane)

    # The acceleration that the joints give the IMU over the anchor: -r'' = (v + y_g x r)'. It holds for any foot.
    by_joints = summed(-(window.shares[1:] * np.diff(window.soles, axis=0)).sum(axis=1))
    velocity = speed[1:] - summed(GRAVITY * STEP_S * np.cross(up, angle[1:]))[1:]
    by_imu = summed(STEP_S * velocity + np.cross(np.diff(angle, axis=0), window.anchor[1:]))
    felt, made = (swing(rate(rate(path, 0.16), 0.16)) for path in (by_imu, by_joints))
    if np.sqrt(np.mean(np.abs(made) ** 2)) > 0.1:
        shifts = np.arange(-15, 16)
        fits = np.array([_fit(felt[15:-15], made[15 + shift : len(made) - 15 + shift]) for shift in shifts])
        best = int(fits.real.argmax())
        if 0 < best < 30 and fits[best].real > max(0.8, abs(fits[15]) + 0.03):
            before, peak, after = fits.real[best - 1 : best + 2]
            return None, STEP_S * float(shifts[best] + 0.5 * (before - after) / (before - 2.0 * peak + after))
        if abs(fits[15]) > 0.8:
            return phase(fits[15]), 0.0

    # A robot that sways on flat feet shows it in its rate of turn instead.
    turning = sum(np.cross(np.diff(axis, axis=0), axis[1:]) for axis in window.sole_axes)
    by_soles = summed(0.5 * (window.shares[1:] * turning).sum(axis=1))
    felt, made = swing(rate(angle, 0.5)), swing(rate(by_soles, 0.5))
    if flat and np.sqrt(np.mean(np.abs(made) ** 2)) > 0.01 and abs(fit := _fit(felt, made)) > 0.93:
        return phase(fit), None
    return None, None


def _fit(felt: Array, made: Array) -> complex:
    """Of size 1 when the two are the same but for a turn, which is its phase; less when shape or size differ."""
    return complex(2.0 * np.vdot(felt, made) / (np.vdot(felt, felt) + np.vdot(made, made) + 1e-12))
