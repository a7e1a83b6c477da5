"""Reads a maker's state message from its CDR bytes, by the layout that describes it."""

from struct import Struct, calcsize, error, unpack_from
from typing import Any

from ..settings.makers import Layout, Slots
from .cdr import Malformed, byte_order

Numbers = tuple[float, ...]


class State:
    """What one message says. `tick` is 0 if it has none, and `machine` -1."""

    def __init__(self, fields: tuple[Any, ...], plan: "_Plan") -> None:
        self.fields = fields
        """All that was read, by which a repeat is told."""
        self.tick: int = fields[plan.tick] if plan.tick >= 0 else 0
        self.motor_space: int = fields[plan.motor_space] if plan.motor_space >= 0 else 0
        self.machine: int = fields[plan.machine] if plan.machine >= 0 else -1
        self.motors = plan.motors
        """How many the message says that it has. 0 if its slots are a fixed array."""
        self.imu: Numbers = fields[plan.gyro] + fields[plan.accel]
        self.positions: Numbers = fields[plan.positions]
        self.velocities: Numbers = fields[plan.velocities]
        self.efforts: Numbers = fields[plan.efforts]


class _Plan:
    """Where the fields lie in messages of one size, byte order and length of sequences."""

    def __init__(self, layout: Layout, slots: int, data: bytes) -> None:
        self._order = self._format = byte_order(data)
        self._offset, self._read, self.motors = 4, 0, 0
        self._roles: dict[str, list[int]] = {}
        self._size, self._marks = len(data), [(0, data[:2])]
        self._format += "4x"
        for part in layout.parts:
            if isinstance(part, Slots):
                self.motors = 0 if part.length else self._sequence(data)
                for slot in range(part.length or self.motors):
                    self._add(part.fields, slot < slots)
            else:
                self._add(part, True)
        if not 0 <= len(data) - self._offset < 8:
            raise Malformed(f"{len(data)} bytes in place of {self._offset}")
        self.struct = Struct(self._format)
        self.tick, self.machine = self._index("tick"), self._index("machine")
        self.motor_space = self._index("motor_space")
        self.gyro, self.accel = self._slice("gyro"), self._slice("accel")
        self.positions, self.velocities = self._slice("position"), self._slice("velocity")
        self.efforts = self._slice("effort")

    def fits(self, data: bytes) -> bool:
        for offset, mark in self._marks:
            if not data.startswith(mark, offset):
                return False
        return len(data) == self._size

    def _sequence(self, data: bytes) -> int:
        self._add("I", False)
        start = self._offset - 4
        self._marks.append((start, data[start : start + 4]))
        return int(unpack_from(self._order + "I", data, start)[0])

    def _add(self, fields: str, wanted: bool) -> None:
        if self._offset > self._size:
            raise Malformed("cut short")
        for field in fields.split():
            role, _, code = field.rpartition(":")
            count, width = int(code[:-1] or 1), calcsize(self._order + code[-1])
            padding = (4 - self._offset) % width
            self._offset += padding + count * width
            if role and wanted:
                self._format += f"{padding}x{code}"
                self._roles.setdefault(role, []).extend(range(self._read, self._read + count))
                self._read += count
            else:
                self._format += f"{padding + count * width}x"

    def _index(self, role: str) -> int:
        return self._roles.get(role, [-1])[0]

    def _slice(self, role: str) -> slice:
        found = self._roles.get(role)
        if not found:
            return slice(0)
        return slice(found[0], found[-1] + 1, found[1] - found[0] if len(found) > 1 else 1)


class StateReader:
    """Reads the first `slots` motors of each message, or as many as it has."""

    def __init__(self, layout: Layout, slots: int) -> None:
        self._layout, self._slots = layout, slots
        self._plan: _Plan | None = None

    def read(self, data: bytes) -> State:
        """Raises `Malformed` for bytes that are not such a message."""
        plan = self._plan
        if plan is None or not plan.fits(data):
            try:
                self._plan = plan = _Plan(self._layout, self._slots, data)
            except error:
                raise Malformed("cut short") from None
        return State(plan.struct.unpack_from(data), plan)
