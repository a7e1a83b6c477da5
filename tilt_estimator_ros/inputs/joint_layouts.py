"""How the lists of names in joint messages map to the model."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from math import nan
from typing import Final

from ..model.chain import picker
from ..model.kinematics import Kinematics, Positions
from .timing import NEVER

MOST_LAYOUTS: Final = 64


@dataclass
class Group:
    """A set of joints that come in one message, with their recent positions."""

    joints: frozenset[int]
    needed: bool
    history: deque[tuple[int, Positions]] = field(default_factory=lambda: deque(maxlen=32))
    stamp: int = NEVER
    used_at: int = NEVER
    period: float = 0.0
    changed: int = NEVER
    streak: int = 0
    """When the positions last changed, and how many times in a row they had."""


@dataclass
class Layout:
    """One list of names. `merge` takes a message's positions and then the model's last."""

    group: Group
    merge: Callable[[Positions], Positions]
    pick: Callable[[Positions], Positions]
    """The same for velocities and efforts, which mimic joints do not follow."""
    blank: Positions
    """NaN for each name."""

    def reported(self, values: Positions, before: Positions) -> Positions:
        """The model's velocities or efforts after a message, whose own count only if each name has one."""
        return self.pick((values if len(values) == len(self.blank) else self.blank) + before)


class Layouts:
    """Those that a topic has used lately."""

    def __init__(self, kinematics: Kinematics) -> None:
        self._kinematics = kinematics
        self.index = {name: i for i, name in enumerate(kinematics.joint_names)}
        self._known: dict[tuple[str, ...], Layout | None] = {}
        self._last_names: tuple[str, ...] | None = None
        self._last: Layout | None = None
        self.groups: dict[frozenset[int], Group] = {}
        self.unknown: list[str] = []
        """Some names that the model lacks."""
        self.single = True
        """Whether there has been only one list of names, and it is of use."""

    def of(self, names: tuple[str, ...], in_use: list[Group]) -> Layout | None:
        """None if no name is the model's. When old layouts are forgotten, the groups `in_use` are kept."""
        if names is not self._last_names:
            if names not in self._known:
                if len(self._known) >= MOST_LAYOUTS:
                    self._known.clear()
                    self.groups = {group.joints: group for group in in_use}
                self._known[names] = layout = self._make(names)
                self.single = self.single and layout is not None and len(self._known) == 1
            self._last_names, self._last = names, self._known[names]
        return self._last

    def _make(self, names: tuple[str, ...]) -> Layout | None:
        self.unknown = [name for name in names if name and name not in self.index][:50] or self.unknown
        column = {self.index[name]: i for i, name in enumerate(names) if name in self.index}
        followers = self._kinematics.followers(set(column))
        joints = frozenset(column).union(index for index, *_ in followers)
        if not joints:
            return None
        pick = picker([column.get(index, len(names) + index) for index in range(len(self.index))])

        def with_followers(values: Positions) -> Positions:
            positions = list(pick(values))
            for index, master, gain, shift in followers:
                positions[index] = gain * positions[master] + shift
            return tuple(positions)

        group = self.groups.setdefault(joints, Group(joints, bool(joints & self._kinematics.needed)))
        return Layout(group, with_followers if followers else pick, pick, (nan,) * len(names))
