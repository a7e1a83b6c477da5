"""The estimator that a controller calls once for each IMU sample."""

from collections import deque
from collections.abc import Sequence
from math import hypot, isfinite
from typing import Any

import numpy as np

from ..errors import TiltEstimatorError
from ..model.kinematics import Array, JointPositions, Kinematics, Posture
from ..model.vectors import GRAVITY, IDENTITY, ZERO, Vector, norm, normalized, sub, unit
from ..settings.parameters import Parameters
from .estimate import Estimate, Status
from .feet import Feet, Motion
from .heading import Yaw
from .monitor import PERIOD_S, Monitor
from .observer import Gains
from .odometry import Odometry, body_axis
from .rest import StandingStart, Stretch
from .sample import Sample
from .tracker import Tracker

LONGEST_STEP_S = 0.25
"""A longer gap between two samples is not integrated across."""
LARGEST_GYRO, LARGEST_ACCEL = 100.0, 2000.0
"""Beyond any IMU's range, in rad/s and m/s^2."""
RATE_SPAN_S = 0.0039
"""The joints' part of a velocity is a difference over at least this long."""
LONGEST_SETTLING_S = 4.0

Numbers = Sequence[float] | Array


class Estimator:
    """Tilt, orientation, odometry and centre of mass of a legged robot, given the text of its URDF."""

    _time: float | None
    _began: float
    _reviewed: float
    _before: Posture | None
    """The posture at the last sample, if it was known."""
    _shown: Posture
    """The last posture that was."""

    def __init__(self, urdf: str, parameters: Parameters) -> None:
        self._parameters = parameters
        self.kinematics = Kinematics(urdf, parameters)
        self._gains = Gains(*(parameters[f"gains.{name}"] for name in Gains._fields))
        self.reset()

    @property
    def joint_names(self) -> tuple[str, ...]:
        """The URDF's movable joints, in the order in which `step` takes their positions."""
        return self.kinematics.joint_names

    def set_gains(self, alpha1: float, alpha2: float, gamma: float) -> None:
        """Change the paper's gains, keeping the state."""
        names = [f"gains.{name}" for name in Gains._fields]
        self._parameters = self._parameters.updated(dict(zip(names, (alpha1, alpha2, gamma), strict=True)))
        self._gains = Gains(*(self._parameters[name] for name in names))

    def reset(self, tilt: Numbers | None = None) -> None:
        """Start again at the next sample, from the given vertical in the IMU frame or from a guess."""
        self._first_tilt = None if tilt is None else unit(_vector(tilt, "tilt", 1e9))
        self._time = None

    def step(
        self,
        time: float,
        gyro: Numbers,
        accel: Numbers,
        joints: JointPositions | None,
        wrenches: Sequence[Numbers | None] | Array,
        desired_forces: Sequence[float | None] | Array | None = None,
        yaw: float | Numbers | None = None,
        *,
        efforts: JointPositions | None = None,
        velocities: JointPositions | None = None,
    ) -> Estimate:
        """Take one sample. A bad one raises `TiltEstimatorError`, and leaves the state as it was.

        Args:
            time: in s, later than the last.
            gyro: in rad/s in the IMU frame, after `imu.gyro_scale`.
            accel: in m/s^2 in the IMU frame, gravity included, after `imu.accel_scale`.
            joints: positions in the order of `joint_names`, or by name. None while they are unknown.
            wrenches: for each foot, force and torque in its sensor's frame. None while it is unknown.
            desired_forces: for each foot, the planner's vertical force in N, for mode `desired_force`.
            yaw: the planner's yaw of the base in rad, or its quaternion. None between its updates.
            efforts: the joints' torques, given as `joints` is, for `contact.source: effort`.
            velocities: the joints' reported velocities, likewise. They are optional.
        """
        parameters = self._parameters
        rate = _vector(gyro, "gyro", LARGEST_GYRO, parameters["imu.gyro_scale"])
        force = _vector(accel, "accel", LARGEST_ACCEL, parameters["imu.accel_scale"])
        if not isfinite(time) or (self._time is not None and time - self._time < 1e-10):
            raise TiltEstimatorError(f"the time {time!r} is not after the last sample's, {self._time!r}")
        if joints is None and self._time is None:
            raise TiltEstimatorError("the first sample needs joint positions")
        feet = len(parameters["feet"])
        wrenches = [None if wrench is None else _floats(wrench, 6, "a wrench") for wrench in wrenches]
        desired = None if desired_forces is None else list(desired_forces)
        if len(wrenches) != feet or (desired is not None and len(desired) != feet):
            raise TiltEstimatorError(f"expected a wrench, and any desired force, for each of the {feet} feet")
        positions = None if joints is None else self.kinematics.positions(joints)
        given = [None if each is None else self.kinematics.by_joint(each) for each in (efforts, velocities)]
        return self.advance(
            float(time), Sample(rate, force, positions, wrenches, desired, checked_yaw(yaw), *given)
        )

    def advance(self, time: float, sample: Sample) -> Estimate:
        """`step`, for a sample that has been checked and scaled."""
        gyro, accel, joints, yaw = sample.gyro, sample.accel, sample.joints, sample.yaw
        posture = None if joints is None else self.kinematics.posture(joints)
        if self._time is None:
            assert posture is not None
            self._start(time, gyro, accel, posture)
        assert self._time is not None
        dt, self._time = time - self._time, time
        tracker, odometry, monitor = self._tracker, self._odometry, self._monitor
        observer, support = tracker.observer, tracker.support

        rate, sigma = sub(gyro, tracker.bias.value), monitor.sigmas.velocity
        motion = Motion(rate, accel, observer.tilt, observer.velocity, sigma)
        stance = self._feet.stance(dt if dt <= LONGEST_STEP_S else 0.0, sample, posture, motion)
        support.shares, support.spots = stance.shares, stance.spots
        step = ZERO
        if 0.0 < dt <= LONGEST_STEP_S:
            turn, step = tracker.advance(dt, gyro, accel, self._before, posture, self._gains)
            if self._standing and self._stands(dt, gyro, posture):
                turn, step, tracker.lead = IDENTITY, ZERO, ZERO
            odometry.advance(turn, step, support.point, observer.tilt)
            monitor.samples.append((dt, gyro, accel))
        elif dt:
            tracker.skip(gyro, accel)
            monitor.restart()
            odometry.settling &= monitor.status is not Status.GOOD  # A position that was good is kept.
            self._postures.clear()
            dt, self._reviewed = 0.001, time - 2.0 * PERIOD_S
        elif posture is not None:
            support.place(posture)
        self._before = posture
        self._shown = posture or self._shown
        if yaw is not None or odometry.heading.owed:
            odometry.steer(dt, self._shown, yaw)
        odometry.place_base(dt, step, self._shown)

        earlier, per_second = self._earlier_posture(time, posture)
        estimate = Estimate(
            time,
            monitor.status,
            observer.tilt,
            observer.intermediate,
            observer.velocity,
            tracker.measured_velocity,
            sub(gyro, tracker.bias.value),
            tracker.bias.value,
            odometry.orientation,
            odometry.base_position,
            stance.readings,
            support.shares,
            accel,
            odometry.position,
            support.point,
            monitor.sigmas,
            self._shown,
            earlier,
            per_second,
            monitor.reason,
        )
        if time - self._reviewed >= PERIOD_S:
            monitor.review(
                time - self._reviewed, estimate, odometry.heading, bool(self._standing), self._gains
            )
            estimate.status, estimate.sigmas = monitor.status, monitor.sigmas
            estimate.reason = monitor.reason
            self._reviewed = time
            if odometry.settling and not self._standing:
                unsure = monitor.status is not Status.GOOD or monitor.rest.resting
                odometry.settling = unsure and time - self._began < LONGEST_SETTLING_S
        return estimate

    def latest_stretch(self) -> Stretch | None:
        """The IMU's samples since the review before, if the last step ended with one."""
        return self._monitor.stretch if self._reviewed == self._time else None

    def glitch(self) -> None:
        """An IMU sample was corrupt, so its neighbours may be too, if less plainly."""
        if self._time is not None:
            self._tracker.glitched_s = min(self._tracker.glitched_s + 0.2, 2.0)

    def distrust(self) -> None:
        """Samples were lost or false, though their stamps do not show it: converge again."""
        if self._time is not None:
            self._tracker.distrust()
            self._monitor.restart()

    def _start(self, time: float, gyro: Vector, accel: Vector, posture: Posture) -> None:
        # A falling or stumbling robot's accelerometer points anywhere; its legs are the better guess then.
        plausible = abs(norm(accel) - GRAVITY) < 0.3 * GRAVITY
        tilt = self._first_tilt or (unit(accel) if plausible else body_axis(posture))
        self._tracker = Tracker(self.kinematics, self._parameters, tilt, gyro, accel)
        self._feet = Feet(self.kinematics, self._parameters)
        self._odometry = Odometry(posture, tilt)
        self._monitor = Monitor(self.kinematics, self._parameters, self._tracker)
        self._time = self._began = self._reviewed = time
        self._before = None
        self._shown = posture
        self._postures: deque[tuple[float, Posture]] = deque(maxlen=64)
        self._standing: StandingStart | None = None
        if self._tracker.extended:
            largest_bias = self._parameters["gyro_bias.limit"]
            self._standing = StandingStart(self.kinematics.pick(posture.joints), largest_bias)

    def _stands(self, dt: float, gyro: Vector, posture: Posture | None) -> bool:
        standing, supported = self._standing, self._tracker.support.trust > 0.5
        if not (
            standing
            and posture
            and supported
            and standing.lasts(dt, gyro, self.kinematics.pick(posture.joints))
        ):
            self._standing = None
        return self._standing is not None

    def _earlier_posture(self, time: float, posture: Posture | None) -> tuple[Posture, float]:
        """A posture to take differences from, and one over its age."""
        postures = self._postures
        if posture is None:
            postures.clear()
            return self._shown, 0.0
        postures.append((time, posture))
        while len(postures) > 2 and time - postures[1][0] >= RATE_SPAN_S:
            postures.popleft()
        then, earlier = postures[0]
        return earlier, 1.0 / max(time - then, 1e-4)


def checked_yaw(yaw: float | Numbers | None) -> Yaw | None:
    """A finite angle or a unit quaternion, or None for what is neither."""
    if yaw is None:
        return None
    if isinstance(yaw, float | int | np.number):
        return float(yaw) if abs(yaw) < 1e6 else None
    x, y, z, w = _floats(yaw, 4, "the planner's quaternion")
    return normalized((x, y, z, w)) if 0.5 < hypot(x, y, z, w) < 2.0 else None


def _floats(values: Any, count: int, name: str) -> Any:
    if len(values) != count:
        raise TiltEstimatorError(f"{name} must have {count} numbers, not {len(values)}")
    return values.tolist() if isinstance(values, np.ndarray) else [*map(float, values)]


def _vector(values: Numbers, name: str, largest: float, factor: float = 1.0) -> Vector:
    x, y, z = _floats(values, 3, name)
    vector = factor * x, factor * y, factor * z
    if not hypot(*vector) < largest:
        raise TiltEstimatorError(f"{name} must be finite and below {largest:g}, not {vector}")
    return vector
