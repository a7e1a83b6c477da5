"""A generated recording: sensor signals with their exact truth, as arrays, as messages or as a folder."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import TiltEstimatorError
from ..settings.parameter_file import dump_parameters
from ..settings.parameters import Parameters

START_NS = 1_700_000_000 * 10**9  # the first stamp: one of 0 would look like a driver that sets none

_IMU = "sensor_msgs/msg/Imu"
_JOINTS = "sensor_msgs/msg/JointState"
_WRENCH = "geometry_msgs/msg/WrenchStamped"
_FLOAT = "std_msgs/msg/Float64"


@dataclass(frozen=True, eq=False)
class Recording:
    """N samples of a robot's sensors, its planner and the truth, in SI units."""

    urdf: str
    parameters: Parameters
    joint_names: tuple[str, ...]
    time: np.ndarray  # (N,), from 0
    gyro: np.ndarray  # (N, 3), IMU frame
    accel: np.ndarray  # (N, 3), IMU frame, with gravity
    joints: np.ndarray  # (N, joints)
    velocities: np.ndarray  # (N, joints)
    efforts: np.ndarray  # (N, joints): the motors' torques
    wrenches: np.ndarray  # (N, feet, 6): the ground's force and torque on each foot, in its sensor's frame
    desired_forces: np.ndarray  # (N, feet): the planner's vertical forces
    yaw: np.ndarray  # (N,): the planner's yaw of the base
    position: np.ndarray  # (N, 3): the true origin of the base, in the world
    orientation_xyzw: np.ndarray  # (N, 4): the true orientation of the base
    linear_velocity: np.ndarray  # (N, 3): the true velocity of the base, in the base frame
    tilt: np.ndarray  # (N, 3): the true vertical, in the IMU frame

    @property
    def stamps_ns(self) -> np.ndarray:
        """Each sample's stamp in the messages."""
        return START_NS + np.round(self.time * 1e9).astype(np.int64)

    @property
    def truth(self) -> np.ndarray:
        """The base's true pose as TUM rows, `time x y z qx qy qz qw`, on the messages' clock."""
        return np.column_stack([START_NS / 1e9 + self.time, self.position, self.orientation_xyzw])

    def with_noise(
        self,
        gyro: float = 0.0,
        accel: float = 0.0,
        gyro_bias: ArrayLike = 0.0,
        seed: int = 0,
        accel_bias: ArrayLike = 0.0,
    ) -> "Recording":
        """Add white noise (standard deviations a sample) and biases (each a vector, or one number)."""
        random = np.random.default_rng(seed)
        return replace(
            self,
            gyro=self.gyro + np.asarray(gyro_bias) + random.normal(0.0, gyro, self.gyro.shape),
            accel=self.accel + np.asarray(accel_bias) + random.normal(0.0, accel, self.accel.shape),
        )

    def messages(self, planner: bool = True) -> Iterator[tuple[str, str, int, bytes]]:
        """Yield (topic as configured, message type, stamp in ns, CDR), with the IMU last in each tick."""
        from ..bags.writer import typestore  # the arrays alone need no rosbags

        store = typestore()
        types: dict[str, Any] = {name.rpartition("/")[2]: kind for name, kind in store.types.items()}
        parameters, names, vector = self.parameters, list(self.joint_names), types["Vector3"]
        unknown, absent = np.zeros(9), np.array([-1.0] + [0.0] * 8)
        identity = types["Quaternion"](0.0, 0.0, 0.0, 1.0)

        def header(stamp_ns: int, frame: str) -> Any:
            return types["Header"](types["Time"](*divmod(stamp_ns, 10**9)), frame)

        def wrench(stamp_ns: int, frame: str, values: list[float]) -> Any:
            parts = types["Wrench"](vector(*values[:3]), vector(*values[3:]))
            return types["WrenchStamped"](header(stamp_ns, frame), parts)

        def tick(row: int, stamp_ns: int) -> Iterator[tuple[str, str, Any]]:
            state = self.joints[row], self.velocities[row], self.efforts[row]
            joints = types["JointState"](header(stamp_ns, ""), names, *state)
            yield "joints.topic", _JOINTS, joints
            for index, foot in enumerate(parameters["feet"]):
                frame = parameters[f"{foot}.sensor_frame"] or parameters[f"{foot}.sole_frame"]
                yield f"{foot}.topic", _WRENCH, wrench(stamp_ns, frame, self.wrenches[row, index].tolist())
                if planner:
                    desired = [0.0, 0.0, float(self.desired_forces[row, index]), 0.0, 0.0, 0.0]
                    yield (
                        f"{foot}.desired_topic",
                        _WRENCH,
                        wrench(stamp_ns, parameters["odom_frame"], desired),
                    )
            if planner:
                yield "yaw.topic", _FLOAT, types["Float64"](float(self.yaw[row]))
            gyro, accel = vector(*self.gyro[row].tolist()), vector(*self.accel[row].tolist())
            imu_header = header(stamp_ns, parameters["imu.frame"])
            yield "imu.topic", _IMU, types["Imu"](imu_header, identity, absent, gyro, unknown, accel, unknown)

        for row, stamp_ns in enumerate(self.stamps_ns.tolist()):
            for parameter, kind, message in tick(row, stamp_ns):
                yield parameters[parameter], kind, stamp_ns, bytes(store.serialize_cdr(message, kind))

    def save(self, directory: Path) -> None:
        """Write `bag/`, `robot.urdf`, `params.yaml` and `truth.tum`, which `replay` takes as they are."""
        from ..bags.writer import BagWriter

        directory = Path(directory)
        try:
            directory.mkdir(parents=True, exist_ok=True)
            with BagWriter(directory / "bag") as bag:
                for topic, kind, stamp_ns, data in self.messages():
                    bag.write("/" + topic.lstrip("/"), kind, stamp_ns, data)
            (directory / "robot.urdf").write_text(self.urdf, encoding="utf-8")
            (directory / "params.yaml").write_text(dump_parameters(self.parameters.given), encoding="utf-8")
            np.savetxt(directory / "truth.tum", self.truth, fmt=["%.6f"] + ["%.9f"] * 7)
        except OSError as error:
            raise TiltEstimatorError(f"cannot write to {directory}: {error.strerror or error}") from error
