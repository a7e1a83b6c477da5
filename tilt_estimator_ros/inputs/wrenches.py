"""A foot's sensor or its planned wrench: a wrench, a force, or a switch."""

from collections import deque
from math import hypot
from typing import Any, Final

from ..core.contacts.wrench import Wrench, finite_part
from ..model.kinematics import Pose
from ..model.vectors import GRAVITY, ZERO, cross, scale, unrotate
from ..settings.parameters import Parameters
from . import cdr
from .problems import Problems
from .stream import LEAST_PATIENCE, QUEUE, Queued
from .timing import SECOND

LARGEST_WEIGHTS: Final = 50.0
NO_LOAD: Final[Wrench] = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
FOOT_TYPES: Final = {
    "WrenchStamped": "geometry_msgs/msg/WrenchStamped",
    "Wrench": "geometry_msgs/msg/Wrench",
    "Float64": "std_msgs/msg/Float64",
    "Bool": "std_msgs/msg/Bool",
}
"""By `<foot>.message`."""


class WrenchStream(Queued):
    """Any `frame_id` is ignored: the configured frames decide. A closed switch reads 1 N."""

    def __init__(
        self, parameters: Parameters, parameter: str, required: bool, mass: float, problems: Problems
    ) -> None:
        foot, _, name = parameter.rpartition(".")
        self._kind: str = parameters[f"{foot}.message"] if name == "topic" else "WrenchStamped"
        super().__init__(parameters, parameter, FOOT_TYPES[self._kind], required, problems, foot)
        self.intermittent = name == "topic" and parameters["contact.silence"] == "lifted"
        self.whole = self._kind == "WrenchStamped"
        self.is_switch = self._kind == "Bool"
        self._reader = cdr.StampedReader(cdr.WRENCH)
        self._unstamped: deque[tuple[int, Wrench]] = deque(maxlen=QUEUE)
        self._wrench: Wrench | None = None
        self._scale_name = f"{foot}.wrench_scale"
        self._scale: float = parameters[self._scale_name]
        self._largest: float = LARGEST_WEIGHTS * mass * GRAVITY / min(abs(self._scale), 1.0)

    def at(self, now: int, received: int) -> Wrench | None:
        """The wrench at the IMU's time, or None if it is out of date."""
        waiting = self._unstamped
        # A message with no stamp takes that of the first IMU sample to come after it.
        while waiting and not received < waiting[0][0] < received + 5 * SECOND:
            came, wrench = waiting.popleft()
            if abs(received - came) <= self._timeout:
                self._enqueue(now, received, wrench)
        self._catch_up(now, received)
        self.stale = now - self._used > self._timeout
        silent = self.stale or (now != self._used_at and now - self._used_at > self._patience())
        if silent and self.intermittent:
            # Messages that come and cannot be used are no silence.
            offset = self.stamp - self.received - now + received
            self.stale = self.stale and received - self.received < self._timeout < abs(offset)
            return None if self.stale else NO_LOAD
        return None if silent else self._wrench

    def reading(self, load: float, sensor: Pose | None) -> Wrench:
        """What a force sensor at this place on the sole would read, with `load` N on the sole's origin."""
        force = (0.0, 0.0, load / self._scale)
        if sensor is None:
            return force + ZERO
        return unrotate(sensor[1], force) + unrotate(sensor[1], scale(-1.0, cross(sensor[0], force)))

    def _take(self, data: bytes, received_ns: int) -> None:
        stamp = 0
        if self.whole:
            stamp, _, values = self._reader.read(data)
        elif self._kind == "Wrench":
            values = cdr.read_plain(data, cdr.WRENCH)
        else:
            values = (0.0, 0.0, cdr.read_plain(data, "?" if self.is_switch else "d")[0], 0.0, 0.0, 0.0)
        wrench = values if hypot(*values) < self._largest else finite_part(values)
        if wrench is None:
            self.drop("values", "whose force is not finite, or absurd")
        elif wrench is not values and hypot(*wrench) > self._largest:
            self.drop(
                "size", f"of over {LARGEST_WEIGHTS:g} times the weight; check mass and {self._scale_name}"
            )
        elif self.whole or self._by_arrival:
            self._push(stamp, received_ns, wrench)
        else:
            self._unstamped.append((received_ns, wrench))

    def _use(self, stamp: int, now: int, value: Any) -> bool:
        if stamp < self._used:
            self.drop("late", "that came out of order")
            return False
        if self.whole and stamp == self._used:
            self._shared_stamps += 1
        self._wrench = value
        return True

    def _patience(self) -> float:
        """Where silence is a reading, it must be taken before the foot has gone far."""
        if self.intermittent:
            return 2.5 * self.period or float(LEAST_PATIENCE)
        return super()._patience()
