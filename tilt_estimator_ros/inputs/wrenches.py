"""A foot's wrench, measured or desired."""

from math import hypot
from typing import Any

from ..core.contacts import Wrench, finite_part
from ..model.vectors import GRAVITY
from ..settings.parameters import Parameters
from . import cdr
from .problems import Problems
from .stream import Queued

LARGEST_WEIGHTS = 50.0


class WrenchStream(Queued):
    """A WrenchStamped topic. Its `frame_id` is ignored: the configured frames decide."""

    def __init__(
        self, parameters: Parameters, parameter: str, required: bool, mass: float, problems: Problems
    ) -> None:
        super().__init__(parameters, parameter, "geometry_msgs/msg/WrenchStamped", required, problems)
        self._read = cdr.StampedReader(cdr.WRENCH).read
        self._wrench: Wrench | None = None
        self._scale_name = f"{parameter.rpartition('.')[0]}.wrench_scale"
        self._largest = LARGEST_WEIGHTS * mass * GRAVITY / min(abs(parameters[self._scale_name]), 1.0)

    def at(self, now: int, received: int) -> Wrench | None:
        """The wrench at the IMU's time, or None if it is out of date."""
        self._catch_up(now, received)
        self.stale = now - self._used > self._timeout
        if self.stale or (now != self._used_at and now - self._used_at > self._patience()):
            return None
        return self._wrench

    def _take(self, data: bytes, received_ns: int) -> None:
        stamp, _, values = self._read(data)
        wrench = values if hypot(*values) < self._largest else finite_part(values)
        if wrench is None:
            self.drop("values", "whose force is not finite, or absurd")
        elif wrench is not values and hypot(*wrench) > self._largest:
            self.drop(
                "size", f"of over {LARGEST_WEIGHTS:g} times the weight; check mass and {self._scale_name}"
            )
        else:
            self._push(stamp, received_ns, wrench)

    def _use(self, stamp: int, now: int, value: Any) -> bool:
        if stamp < self._used:
            self.drop("late", "that came out of order")
            return False
        self._wrench = value
        return True
