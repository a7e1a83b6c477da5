"""How the lists of names in joint messages map to the model."""

from collections import deque
from math import nan
from typing import Final

from ..model.chain import picker
from ..model.kinematics import Kinematics, Pick, Positions
from .timing import NEVER

MOST_LAYOUTS: Final = 64


class Group:
    """A set of joints that come in one message, with their recent positions."""

    def __init__(self, joints: frozenset[int], needed: bool) -> None:
        self.joints, self.needed = joints, needed
        self.history: deque[tuple[int, Positions]] = deque(maxlen=32)
        self.stamp = self.used_at = NEVER
        self.period = 0.0
        self.changed, self.streak = NEVER, 0
        """When the positions last changed, and how many times in a row they had."""


class Layout:
    """One list of `count` names. `columns` holds the place in it of each of the model's joints that it has."""

    def __init__(
        self,
        group: Group,
        count: int,
        columns: list[int | None],
        followers: list[tuple[int, int, float, float]],
    ) -> None:
        self.group, self._followers, self._blank = group, followers, (nan,) * count
        self._names_all = None not in columns
        self._pick: Pick = picker([count + i if each is None else each for i, each in enumerate(columns)])

    def merged(self, values: Positions, before: Positions) -> Positions:
        """The model's positions after a message with these."""
        picked = self._picked(values, before)
        if not self._followers:
            return picked
        positions = list(picked)
        for index, master, gain, shift in self._followers:
            positions[index] = gain * positions[master] + shift
        return tuple(positions)

    def reported(self, values: Positions, before: Positions) -> Positions:
        """The same for velocities or efforts, which mimic joints do not follow. Each name must have one."""
        return self._picked(values if len(values) == len(self._blank) else self._blank, before)

    def _picked(self, values: Positions, before: Positions) -> Positions:
        return self._pick(values if self._names_all else values + before)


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
        group = self.groups.setdefault(joints, Group(joints, bool(joints & self._kinematics.needed)))
        return Layout(group, len(names), [column.get(index) for index in range(len(self.index))], followers)
