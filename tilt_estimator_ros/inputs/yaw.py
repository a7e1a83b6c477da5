"""The planner's yaw."""

from collections import deque

from ..core.arguments import checked_yaw
from ..core.paper.triad import Yaw
from ..settings.parameters import Parameters
from . import cdr
from .problems import Problems
from .stream import QUEUE, Stream
from .timing import SECOND

_YAW_TYPES: dict[str, tuple[str, str]] = {
    "Float64": ("std_msgs/msg/Float64", ""),
    "QuaternionStamped": ("geometry_msgs/msg/QuaternionStamped", cdr.QUATERNION),
    "PoseStamped": ("geometry_msgs/msg/PoseStamped", cdr.POSE_ORIENTATION),
}


class YawStream(Stream):
    """The planner's yaw. A Float64 has no stamp, so all three types count from when they come."""

    def __init__(self, parameters: Parameters, problems: Problems) -> None:
        message_type, body = _YAW_TYPES[parameters["yaw.message"]]
        self._reader = cdr.StampedReader(body) if body else None
        super().__init__(parameters, "yaw.topic", message_type, False, problems)
        self._queue: deque[tuple[int, Yaw]] = deque(maxlen=QUEUE)

    def at(self, received: int) -> Yaw | None:
        """The newest yaw that came before an IMU sample, and after the one before it."""
        queue, yaw = self._queue, None
        while queue and not received < queue[0][0] < received + 5 * SECOND:
            came, yaw = queue.popleft()
            if received - came > SECOND:
                yaw = None
        return yaw

    def _take(self, data: bytes, received_ns: int) -> None:
        yaw = checked_yaw(self._reader.read(data)[2] if self._reader else cdr.read_float(data))
        if yaw is None:
            self.drop("values", "that hold no finite yaw or unit quaternion")
        else:
            self._mark(received_ns, received_ns)
            self._queue.append((received_ns, yaw))
