"""Joint positions at the IMU's time, from messages that may name any joints in any order at any rate.

Between messages the positions are carried forward at the speed that the messages' own stamps give. Reported
velocities play no part in that: they are often missing, NaN or spiky.
"""

from math import dist, nan, remainder, tau
from typing import Any, Final

from ..model.kinematics import Kinematics, Positions
from ..settings.parameters import Parameters, state_topic
from .cdr import JOINT_STATE, StampedReader
from .fixed_pose import FixedPose
from .joint_layouts import Group, Layout, Layouts
from .problems import Problems, listed
from .stream import Queued
from .timing import NEVER, SECOND

LARGEST_JUMP: Final = 0.15
FASTEST: Final = 40.0
"""A joint that the estimate needs moves by no more than this many rad, plus this many a second."""
LARGEST_POSITION: Final = 1e6
SECOND_PUBLISHER: Final = "between the real ones: a second publisher, such as joint_state_publisher. Stop it"
FROZEN: Final = SECOND // 16

Motion = tuple[Positions, Positions]
"""A message's velocities and efforts."""


class _Message:
    """Positions in the order of the layout's names."""

    def __init__(self, layout: Layout, values: Positions, motion: Motion | None) -> None:
        self.layout, self.values, self.motion = layout, values, motion


class JointStream(Queued):
    """A JointState topic, or the joints in a maker's message."""

    def __init__(self, parameters: Parameters, kinematics: Kinematics, problems: Problems) -> None:
        self._kinematics = kinematics
        self._needed = kinematics.needed
        self._reader = StampedReader(JOINT_STATE)
        self._with_efforts: bool = parameters["contact.source"] == "effort"
        self._layouts = Layouts(kinematics)
        turning = {joint.name for joint in kinematics.urdf.joints if joint.kind != "prismatic"}
        self._turns = [name in turning for name in kinematics.joint_names]
        self._fixed_pose = FixedPose(kinematics.pick)
        parameter = "state.topic" if state_topic(parameters) else "joints.topic"
        super().__init__(parameters, parameter, "sensor_msgs/msg/JointState", True, problems, "joints")

    def has(self, name: str) -> bool:
        """Whether the model has a joint of this name that moves."""
        return name in self._layouts.index

    def put(
        self, stamp: int, received: int, names: tuple[str, ...], values: Positions, motion: Motion
    ) -> None:
        """Take the joints out of a message that another stream has read and timed."""
        self.count += 1
        if layout := self._layouts.of(names, self._active):
            self._enqueue(stamp, received, _Message(layout, values, motion if self._with_efforts else None))

    def forget(self) -> None:
        """Drop what was used so far, since the IMU's time has gone back."""
        super().forget()
        self._positions: Positions = (0.0,) * len(self._layouts.index)
        self.efforts: Positions | None = (nan,) * len(self._layouts.index) if self._with_efforts else None
        self.velocities = self.efforts
        """Both as last reported, and only for `contact.source: effort`."""
        self._owners: dict[int, Group] = {}
        self._active: list[Group] = []
        """The groups that gave some joint its present position, oldest first."""
        self._complete = not self._needed
        for group in self._layouts.groups.values():
            group.history.clear()
            group.stamp = NEVER

    def at(self, now: int, received: int) -> Positions | None:
        """All the model's positions at the IMU's time, or None if one that is needed is out of date."""
        self._catch_up(now, received)
        self.stale, usable = not self._complete, self._complete
        positions = self._positions
        for group in self._active:
            age = now - group.stamp
            if not age:
                continue
            if age > self._timeout or now - group.used_at > self._patience() + 3.0 * group.period:
                if group.needed:
                    usable, self.stale = False, self.stale or age > self._timeout
            else:
                positions = self._carried_forward(positions, group, age)
        return positions if usable else None

    def stopped_dead(self) -> bool:
        """Whether needed joints that changed with every message now repeat themselves exactly."""
        for group in self._active:
            if group.stamp - group.changed > FROZEN and group.streak > 10 and group.needed:
                return len(group.joints) > 3
        return False

    def complain(self, received: int) -> None:
        """Say why the stream was stale at the last IMU sample, which came at `received`."""
        now = self._now
        seen = frozenset().union(*(group.joints for group in self._layouts.groups.values()))
        silent = {
            i for i in self._needed if i in self._owners and now - self._owners[i].stamp > self._timeout
        }
        names = self._kinematics.joint_names
        if self.count > self.dropped and (missing := sorted(self._needed - seen)):
            text = (
                f"the joints {listed([names[i] for i in missing])} are missing, and the estimate needs them"
            )
            if self._layouts.unknown:
                text += f"; it names {listed(self._layouts.unknown, 4)}, which the URDF lacks"
            self.note("stale", text, "", "error")
        elif self.stopped_dead() and now - self._used <= self._timeout:
            self.note("stale", "the positions repeat exactly while the robot moves: the encoders are frozen")
        elif silent and now - self._used <= self._timeout:
            self.note("stale", f"the joints {listed([names[i] for i in sorted(silent)])} have stopped coming")
        else:
            super().complain(received)

    def _take(self, data: bytes, received_ns: int) -> None:
        stamp, names, values = self._reader.read(data)
        if len(names) != len(values) or not names:
            self.drop("length", f"such as one with {len(names)} names and {len(values)} positions")
            return
        if layout := self._layouts.of(names, self._active):
            motion = self._reader.motion(data) if self._with_efforts else None
            self._push(stamp, received_ns, _Message(layout, values, motion), layout.group.joints)
        self.whole = self._layouts.single

    def _use(self, stamp: int, now: int, value: Any) -> bool:
        message: _Message = value
        layout, values, motion = message.layout, message.values, message.motion
        group, before = layout.group, self._positions
        positions = layout.merged(values, before)
        moved: float = dist(positions, before)
        if self._fixed_pose.is_in(stamp, values, positions, before, moved):
            self.drop("second", f"of one fixed pose {SECOND_PUBLISHER}", severity="error")
            return False
        if not moved < LARGEST_JUMP or (moved and values[0] == 0.0 and not any(values)):
            vetted = self._vetted(group, stamp, positions)
            if vetted is None:
                return False
            positions, moved = vetted, dist(vetted, before)
        if stamp <= group.stamp:
            self._shared_stamps += stamp == group.stamp
            self.drop("late", "that came out of order, or repeat a stamp")
            return False
        if stamp - group.stamp < self._timeout:
            group.period += 0.1 * (stamp - group.stamp - group.period)
        if moved:
            brisk = moved > 0.01 * group.period / SECOND
            group.changed, group.streak = (
                stamp,
                group.streak + 1 if brisk and group.changed == group.stamp else 0,
            )
        group.stamp, group.used_at, self._positions = stamp, now, positions
        group.history.append((stamp, positions))
        if motion is not None and self.velocities is not None and self.efforts is not None:
            self.velocities = layout.reported(motion[0], self.velocities)
            self.efforts = layout.reported(motion[1], self.efforts)
        if not self._active or self._active[-1] is not group:
            self._owners |= dict.fromkeys(group.joints, group)
            owning = {id(each) for each in self._owners.values()}
            self._active = [each for each in self._active if each is not group and id(each) in owning] + [
                group
            ]
            self._complete = self._needed <= self._owners.keys()
        return True

    def _vetted(self, group: Group, stamp: int, positions: Positions) -> Positions | None:
        """A joint that is not needed keeps its last position while it has none. Anything else odd is dropped."""
        if bad := {i for i in group.joints if not abs(positions[i]) < LARGEST_POSITION}:
            if bad & self._needed:
                self.drop("values", "with a position that is not finite, or absurd")
                return None
            positions = tuple([self._positions[i] if i in bad else each for i, each in enumerate(positions)])
        return positions if self._believe(group, stamp, positions) else None

    def _believe(self, group: Group, stamp: int, positions: Positions) -> bool:
        """Whether to take a message that is all zeros, or far from the last."""
        owners, before = self._owners, self._positions
        fresh = [i for i in group.joints if i in owners and stamp - owners[i].stamp < self._timeout]
        jumps = {i: abs(self._change(i, before, positions)) for i in fresh}
        was_zero, is_zero = (not any(each[i] for i in fresh) for each in (before, positions))
        if was_zero != is_zero and len(fresh) > 2 and max(jumps.values()) > 0.02:
            if is_zero:
                self.drop("second", f"of all zeros {SECOND_PUBLISHER}", severity="error")
                return False
            group.history.clear()
            group.stamp = NEVER
            return True
        needed = [i for i in fresh if i in self._needed]
        elapsed = (stamp - min((self._owners[i].stamp for i in needed), default=stamp)) / SECOND
        # A sample in a burst may really be a whole period later than its stamp says.
        if needed and max(jumps[i] for i in needed) > LARGEST_JUMP + FASTEST * max(
            elapsed, group.period / SECOND
        ):
            self.drop("jump", "in which a joint jumps: a glitch, degrees for radians, or a second publisher")
            return False
        return True

    def _change(self, joint: int, before: Positions, after: Positions) -> float:
        """The short way round, for a joint that turns."""
        return (
            remainder(after[joint] - before[joint], tau)
            if self._turns[joint]
            else after[joint] - before[joint]
        )

    def _carried_forward(self, positions: Positions, group: Group, age: int) -> Positions:
        # The speed is taken over at least as long as it is applied for, so that no noise is amplified.
        for then, earlier in reversed(group.history):  # noqa: B007
            if group.stamp - then >= 0.9 * age:
                break
        if group.stamp - then < 0.25 * age:
            return positions
        latest, ratio = group.history[-1][1], age / (group.stamp - then)
        if len(self._active) == 1 and dist(latest, earlier) < 3.0:
            return tuple([now + ratio * (now - before) for now, before in zip(latest, earlier, strict=True)])
        carried = list(positions)
        for joint in group.joints:
            if self._owners[joint] is group:
                carried[joint] += ratio * self._change(joint, earlier, latest)
        return tuple(carried)
