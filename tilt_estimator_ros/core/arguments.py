"""From what a caller gives, in any kind of number and of sequence, to the plain floats that compiled code needs."""

from collections.abc import Mapping
from math import hypot, isfinite, nan
from typing import Any, Final

from numpy import dtype, ndarray, number, ravel

from ..errors import TiltEstimatorError
from ..model.kinematics import Kinematics, Positions
from ..model.vectors import Vector, norm, normalized, scale
from ..settings.parameters import Parameters
from .contacts.wrench import Wrench
from .paper.triad import Yaw
from .pose.alignment import Fix
from .sample import Sample

LARGEST_GYRO: Final = 100.0
LARGEST_ACCEL: Final = 2000.0
"""Beyond any IMU's range, in rad/s and m/s^2."""
LARGEST_POSITION: Final = 1e9
_DOUBLE: Final = dtype(float)


class Arguments:
    """Checks those of `step`."""

    def __init__(self, kinematics: Kinematics, parameters: Parameters) -> None:
        self._kinematics = kinematics
        self._gyro_scale: float = parameters["imu.gyro_scale"]
        self._accel_scale: float = parameters["imu.accel_scale"]
        self._feet = len(parameters["feet"])
        self._sensed: bool = parameters["contact.source"] == "wrench"

    def sample(
        self,
        gyro: Any,
        accel: Any,
        joints: Any,
        wrenches: Any,
        desired_forces: Any,
        yaw: Any,
        efforts: Any,
        velocities: Any,
    ) -> Sample:
        """Raises `TiltEstimatorError` for what is not finite, or of the wrong size."""
        return Sample(
            checked_vector(gyro, "gyro", LARGEST_GYRO, self._gyro_scale),
            checked_vector(accel, "accel", LARGEST_ACCEL, self._accel_scale),
            None if joints is None else self._positions(joints),
            self._wrenches(wrenches),
            None if desired_forces is None else self._desired(desired_forces),
            checked_yaw(yaw),
            None if efforts is None else self._by_joint(efforts),
            None if velocities is None else self._by_joint(velocities),
        )

    def _positions(self, joints: Any) -> Positions:
        """By name, only the needed joints must be given."""
        names = self._kinematics.joint_names
        if isinstance(joints, ndarray) or not isinstance(joints, Mapping):
            positions = _flat(joints)
        else:
            given = {i: float(joints[name]) for i, name in enumerate(names) if name in joints}
            positions = self._kinematics.completed(given)
        if len(positions) != len(names):
            raise TiltEstimatorError(f"expected {len(names)} joint positions, not {len(positions)}")
        for position in positions:
            if not abs(position) < LARGEST_POSITION:
                raise TiltEstimatorError("the joint positions are not finite")
        return positions

    def _by_joint(self, values: Any) -> Positions:
        """Efforts or velocities, with NaN for a joint that is not named."""
        names = self._kinematics.joint_names
        if not isinstance(values, ndarray) and isinstance(values, Mapping):
            return tuple([float(values.get(name, nan)) for name in names])
        numbers = _flat(values)
        if len(numbers) != len(names):
            raise TiltEstimatorError(f"expected a value for each of the {len(names)} joints")
        return numbers

    def _wrenches(self, wrenches: Any) -> list[Wrench | None]:
        if not self._sensed:
            return [None] * self._feet
        rows = [] if wrenches is None else _listed(wrenches)
        self._count_feet(len(rows))
        return [None if row is None else _floats(row, 6, "a wrench") for row in rows]

    def _desired(self, forces: Any) -> list[float | None]:
        desired = [None if force is None else float(force) for force in forces]
        self._count_feet(len(desired))
        return desired

    def _count_feet(self, count: int) -> None:
        if count != self._feet:
            raise TiltEstimatorError(
                f"expected a wrench, and any desired force, for each of the {self._feet} feet"
            )


def checked_vector(values: Any, name: str, largest: float, factor: float = 1.0) -> Vector:
    """Three numbers, times `factor`."""
    x, y, z = _floats(values, 3, name)
    vector = scale(factor, (x, y, z))
    if not norm(vector) < largest:
        raise TiltEstimatorError(f"{name} must be finite and below {largest:g}, not {vector}")
    return vector


def checked_yaw(yaw: Any) -> Yaw | None:
    """A finite angle or a unit quaternion, or None for what is neither."""
    if yaw is None:
        return None
    if isinstance(yaw, (float, int, number)):
        angle = float(yaw)
        return angle if abs(angle) < 1e6 else None
    x, y, z, w = _floats(yaw, 4, "the planner's quaternion")
    return normalized((x, y, z, w)) if 0.5 < hypot(x, y, z, w) < 2.0 else None


def checked_fix(time: Any, position: Any, orientation: Any, covariance: Any) -> Fix:
    """`covariance` has 36 numbers or is None. A variance that is not positive, or is NaN, is unknown."""
    x, y, z, w = _floats(orientation, 4, "the pose's quaternion")
    if not (isfinite(time) and 0.9 < hypot(x, y, z, w) < 1.1):
        raise TiltEstimatorError(
            f"a pose needs a finite time and a unit quaternion, not {time!r}, {(x, y, z, w)}"
        )
    given = [0.0] * 6 if covariance is None else _floats(ravel(covariance), 36, "a covariance")[::7]
    variances = [min(each, 1e6) if each > 0.0 else 0.0 for each in given]
    place = checked_vector(position, "the pose's position", LARGEST_POSITION)
    return Fix(float(time), place, normalized((x, y, z, w)), variances)


def _listed(values: Any) -> list[Any]:
    if isinstance(values, list):
        return values
    return values.tolist() if isinstance(values, ndarray) else list(values)


def _floats(values: Any, count: int, name: str) -> list[float]:
    items = _listed(values)
    if len(items) != count:
        raise TiltEstimatorError(f"{name} must have {count} numbers, not {len(items)}")
    return _as_floats(items)


def _flat(values: Any) -> Positions:
    if isinstance(values, ndarray) and values.dtype is _DOUBLE and values.ndim == 1:
        return tuple(values.tolist())
    return tuple(_as_floats(values.ravel().tolist() if isinstance(values, ndarray) else list(values)))


def _as_floats(items: list[Any]) -> list[float]:
    for item in items:
        if type(item) is not float:
            return [float(each) for each in items]
    return items
