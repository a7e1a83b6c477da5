"""The node's outputs as a bag, with the model and its links' frames, so that a viewer needs nothing else."""

from typing import Any

from ..core.estimate import Status
from ..core.estimator import Estimator
from ..core.snapshot import Snapshot
from ..model.urdf import Joint
from ..model.vectors import add_scaled, compose, from_rotation_vector, from_rpy, rotate, scale
from ..outputs.channels import TF, channels, imu_mounting
from ..settings.parameter_file import NODE_NAME
from ..settings.parameters import Parameters
from .topics import STRING
from .writer import BagWriter, typestore

LINK_PERIOD_NS = 33_000_000
"""The movable links' frames go out at screen rate, as robot_state_publisher sends them."""
LONGEST_GAP_S = 60.0
"""In playback, and on the report's time axis, a longer gap or a step back takes no time."""


class OutputBag:
    """Messages are logged at their stamps, except that playback neither goes back nor waits out a jump."""

    def __init__(
        self, writer: BagWriter, urdf_text: str, parameters: Parameters, estimator: Estimator
    ) -> None:
        self._writer = writer
        self._urdf_text = urdf_text
        urdf, added = estimator.kinematics.urdf, estimator.kinematics.added
        self._joints = [
            *(joint for joint in urdf.joints if joint.child not in urdf.outside and joint is not added),
            *filter(None, [imu_mounting(parameters, estimator)]),
        ]
        self._joint_names, self._prefix = estimator.joint_names, parameters["frame_prefix"]
        self._channels = [
            ("/" + channel.topic.replace("~", NODE_NAME, 1).lstrip("/"), channel)
            for channel in channels(parameters, estimator)
        ]
        self._types: dict[str, Any] = {
            name.rpartition("/")[2]: kind for name, kind in typestore().types.items()
        }
        self._status: Status | None = None
        self._stamp_ns = self._logged_ns = self._links_due_ns = 0

    def add(self, stamp_ns: int, snapshot: Snapshot) -> None:
        step_ns, self._stamp_ns = stamp_ns - self._stamp_ns, stamp_ns
        if self._status is None:
            self._logged_ns = max(stamp_ns, 0)
            self._write("/robot_description", STRING, self._types["String"](self._urdf_text), latched=True)
            if fixed := [self._transform(joint, 0.0) for joint in self._joints if not joint.movable]:
                self._write("/tf_static", TF, self._types["TFMessage"](fixed), latched=True)
        else:
            self._logged_ns += step_ns if 0 < step_ns < LONGEST_GAP_S * 1e9 else 1

        if snapshot.status is not self._status:
            self._status = snapshot.status
            self._write(
                f"/{NODE_NAME}/status", STRING, self._types["String"](snapshot.status.value), latched=True
            )
        for topic, channel in self._channels:
            if channel.due(stamp_ns) and (data := channel.encode(stamp_ns, snapshot)):
                self._writer.write(topic, channel.message_type, self._logged_ns, data)
        if self._joint_names and self._logged_ns >= self._links_due_ns:
            self._links_due_ns = self._logged_ns + LINK_PERIOD_NS
            positions = dict(zip(self._joint_names, snapshot.posture.joints, strict=True))
            moving = [
                self._transform(joint, positions[joint.name]) for joint in self._joints if joint.movable
            ]
            self._write("/tf", TF, self._types["TFMessage"](moving))

    def _transform(self, joint: Joint, position: float) -> Any:
        """Return the child link's pose in its parent's frame, for a position in rad or m."""
        place, turn = joint.xyz, from_rpy(*joint.rpy)
        if joint.kind == "prismatic":
            place = add_scaled(place, position, rotate(turn, joint.axis))
        else:
            turn = compose(turn, from_rotation_vector(scale(position, joint.axis)))
        types = self._types
        header = types["Header"](types["Time"](*divmod(self._stamp_ns, 10**9)), self._prefix + joint.parent)
        transform = types["Transform"](types["Vector3"](*place), types["Quaternion"](*turn))
        return types["TransformStamped"](header, self._prefix + joint.child, transform)

    def _write(self, topic: str, message_type: str, message: Any, latched: bool = False) -> None:
        data = bytes(typestore().serialize_cdr(message, message_type))
        self._writer.write(topic, message_type, self._logged_ns, data, latched)
