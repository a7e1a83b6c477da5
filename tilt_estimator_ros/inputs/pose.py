"""The poses of another odometry, a localiser or motion capture."""

from collections import deque
from typing import Final

from ..core.arguments import checked_fix
from ..core.pose.alignment import Fix
from ..core.pose.tracker import OUTLIER, SILENT, UNTIMELY, Tracker
from ..errors import TiltEstimatorError
from ..model.kinematics import Kinematics
from ..settings.parameters import Parameters
from . import cdr
from .problems import Problems, listed
from .stream import QUEUE, Stream
from .timing import SECOND

POSE_TYPES: Final = {
    "Odometry": ("nav_msgs/msg/Odometry", cdr.ODOMETRY),
    "PoseStamped": ("geometry_msgs/msg/PoseStamped", cdr.POSE),
    "PoseWithCovarianceStamped": ("geometry_msgs/msg/PoseWithCovarianceStamped", cdr.POSE_WITH_COVARIANCE),
}
UNNAMED: Final = "map"


def own_frames(parameters: Parameters, kinematics: Kinematics) -> set[str]:
    """The names that the source's frame must not have."""
    links = kinematics.urdf.masses.keys() - kinematics.urdf.outside
    names = [parameters["odom_frame"], parameters["footprint_frame"], *links]
    return {parameters["frame_prefix"] + name for name in names}


class PoseStream(Stream):
    """A pose counts from the first IMU sample that came after it, and is applied at its own stamp."""

    def __init__(self, parameters: Parameters, kinematics: Kinematics, problems: Problems) -> None:
        message_type, body = POSE_TYPES[parameters["pose.message"]]
        super().__init__(parameters, "pose.topic", message_type, False, problems)
        self.expected = True
        self._reader = cdr.StampedReader(body, 2 if body == cdr.ODOMETRY else 1)
        self._ours = own_frames(parameters, kinematics)
        self._offset: int = round(parameters["pose.time_offset"] * SECOND)
        self._queue: deque[tuple[int, int, Fix]] = deque(maxlen=QUEUE)
        self._ahead = self._rejected = self._jumps = 0
        self._next_complaint, self.imu_delay = 0.0, 0
        self.heard: list[tuple[int, int, Fix]] | None = None
        """Given a list, it gets each pose with its stamp and its arrival."""

    def hand_over(self, stamp: int, received: int, elapsed: float, tracker: Tracker) -> None:
        """Give the tracker what came before an IMU sample, whose time is `elapsed` to it, and say how it fares."""
        queue, self.imu_delay = self._queue, received - stamp
        while queue and not received < queue[0][1] < received + 5 * SECOND:
            stamped, came, fix = queue.popleft()
            fix.time, self._ahead = elapsed + (stamped - stamp) / SECOND, stamped - came + self.imu_delay
            tracker.add(fix)
        self.fault = "" if tracker.fault == OUTLIER else tracker.fault
        if tracker.rejected != self._rejected:
            self._rejected = tracker.rejected
            if tracker.rejected:
                self.drop("rejected", "that the legs and the gyro contradict")
        if tracker.jumps != self._jumps:
            self._jumps = tracker.jumps
            if tracker.jumps:
                self.note(
                    "jump", f"its frame has jumped, at a loop closure or a restart: {self._jumps} in all"
                )
        if self.fault and elapsed > 3.0 and not 0.0 < self._next_complaint - elapsed <= 1.0:
            self._next_complaint = elapsed + 1.0
            self._complain()

    def _complain(self) -> None:
        text = f"{self.fault}, so the estimate goes on from the legs"
        if self.fault == UNTIMELY and abs(self._ahead) > SECOND // 2:
            cure = f"pose.time_offset: {(self._offset - self._ahead) / SECOND:.3f}"
            self.note("clock", f"{text}. This offset is short of the source's own delay", cure)
        elif self.fault == SILENT:
            self.note(
                "stale", f"{text}; check {'its publisher' if self.count else 'pose.topic and pose.message'}"
            )
        else:
            self.note("fault", f"{text}. If it was sound, run tilt-estimator check on a recording")

    def _take(self, data: bytes, received_ns: int) -> None:
        stamp, frames, values = self._reader.read(data)
        stamp = (received_ns if self._by_arrival or not stamp else stamp) + self._offset
        try:
            fix = checked_fix(0.0, values[:3], values[3:7], values[7:] or None)
        except TiltEstimatorError:
            self.drop("values", "that hold no finite position and unit quaternion")
            return
        if stamp == self.stamp:
            self.drop("stamps", "that repeat a stamp: the source is frozen, or its clock is")
            return
        fix.frame = frames[0] or UNNAMED
        if fix.frame in self._ours:
            text = f"its frame is named {listed([fix.frame])}, as one of the estimator's is, so it cannot go on /tf"
            self.note("name", f"{text}, and ~/global_odom is ambiguous: rename it, or odom_frame")
        self._mark(stamp, received_ns)
        self._queue.append((stamp, received_ns, fix))
        if self.heard is not None:
            self.heard.append((stamp, received_ns, fix))
