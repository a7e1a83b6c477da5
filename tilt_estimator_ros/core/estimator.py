"""The estimator that a controller calls once for each IMU sample."""

from collections.abc import Sequence
from math import hypot, isfinite
from typing import Any, Final

import numpy as np

from ..errors import TiltEstimatorError
from ..model.kinematics import Array, JointPositions, Kinematics
from ..model.vectors import Vector, normalized, unit
from ..settings.parameters import Parameters
from .estimate import Estimate
from .feet import Feet
from .fusion import LONGEST_STEP_S as LONGEST_STEP_S
from .fusion import Fusion
from .heading import Yaw
from .observer import Gains
from .sample import Sample

LARGEST_GYRO: Final = 100.0
LARGEST_ACCEL: Final = 2000.0
"""Beyond any IMU's range, in rad/s and m/s^2."""

Numbers = Sequence[float] | Array


class Estimator:
    """Tilt, orientation, odometry and centre of mass of a legged robot, given the text of its URDF."""

    def __init__(self, urdf: str, parameters: Parameters) -> None:
        self._parameters = parameters
        self.kinematics = Kinematics(urdf, parameters)
        self._gains = Gains(*(parameters[f"gains.{name}"] for name in Gains._fields))
        self._time = 0.0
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
        self.feet = Feet(self.kinematics, self._parameters)
        self._fusion: Fusion | None = None

    def step(
        self,
        time: float,
        gyro: Numbers,
        accel: Numbers,
        joints: JointPositions | None,
        wrenches: Sequence[Numbers | None] | Array | None = None,
        desired_forces: Sequence[float | None] | Array | None = None,
        yaw: float | Numbers | None = None,
        *,
        efforts: JointPositions | None = None,
        velocities: JointPositions | None = None,
    ) -> Estimate:
        """Take one sample. A bad one raises `TiltEstimatorError`, and leaves the state as it was."""
        parameters, last = self._parameters, self._time if self._fusion else None
        rate = _vector(gyro, "gyro", LARGEST_GYRO, parameters["imu.gyro_scale"])
        force = _vector(accel, "accel", LARGEST_ACCEL, parameters["imu.accel_scale"])
        if not isfinite(time) or (last is not None and time - last < 1e-10):
            raise TiltEstimatorError(f"the time {time!r} is not after the last sample's, {last!r}")
        if joints is None and last is None:
            raise TiltEstimatorError("the first sample needs joint positions")
        feet = len(parameters["feet"])
        if parameters["contact.source"] != "wrench":
            wrenches = [None] * feet
        forces = [
            None if each is None else _floats(each, 6, "a wrench")
            for each in (() if wrenches is None else wrenches)
        ]
        desired = (
            None if desired_forces is None else [None if f is None else float(f) for f in desired_forces]
        )
        if len(forces) != feet or (desired is not None and len(desired) != feet):
            raise TiltEstimatorError(f"expected a wrench, and any desired force, for each of the {feet} feet")
        positions = None if joints is None else self.kinematics.positions(joints)
        given = [None if each is None else self.kinematics.by_joint(each) for each in (efforts, velocities)]
        return self.advance(
            float(time), Sample(rate, force, positions, forces, desired, checked_yaw(yaw), *given)
        )

    def advance(self, time: float, sample: Sample) -> Estimate:
        """`step`, for a sample that has been checked and scaled."""
        posture = None if sample.joints is None else self.kinematics.posture(sample.joints)
        if self._fusion is None:
            assert posture is not None
            pick, tilt = self.kinematics.pick, self._first_tilt
            self._fusion, self._time = Fusion(self._parameters, self.feet, pick, posture, sample, tilt), time
        # Rounded, so that no decision depends on where the clock began.
        dt, self._time = round(1e12 * min(time - self._time, 1e3)) / 1e12, time
        return self._fusion.advance(time, dt, sample, posture, self._gains)

    def glitch(self) -> None:
        """Unused."""

    def distrust(self) -> None:
        """Samples were lost or false, though their stamps do not show it: converge again."""
        if self._fusion:
            self._fusion.distrust()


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
    return [float(each) for each in (values.tolist() if isinstance(values, np.ndarray) else values)]


def _vector(values: Numbers, name: str, largest: float, factor: float = 1.0) -> Vector:
    x, y, z = _floats(values, 3, name)
    vector = factor * x, factor * y, factor * z
    if not hypot(*vector) < largest:
        raise TiltEstimatorError(f"{name} must be finite and below {largest:g}, not {vector}")
    return vector
