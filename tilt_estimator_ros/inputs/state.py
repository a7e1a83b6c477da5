"""A maker's own topic, which holds the IMU and the joints in one message, with no stamp and no names."""

from collections import Counter
from itertools import pairwise
from statistics import median
from typing import Any, Final

from ..errors import TiltEstimatorError
from ..settings.makers import LAYOUTS, ros_type
from ..settings.parameters import Parameters
from .imu import ImuListener, ImuStream
from .joints import JointStream
from .problems import Problems, listed
from .state_reader import State, StateReader
from .timing import NEVER, SECOND, Beat

MILLISECOND: Final = SECOND // 1000
TRIAL: Final = 25
"""The first messages wait until this many have shown whether the tick counts milliseconds."""
LONGEST_TICK_STEP: Final = 100
REPEATS_FOR: Final = SECOND // 20
"""A message that is the same as the last is a copy for this long. After that, the robot's state really is constant."""


class StateStream(ImuStream):
    """Its stamps are on the robot's clock: the tick, counted from the first arrival, or else an even beat."""

    def __init__(
        self, parameters: Parameters, problems: Problems, listener: ImuListener, joints: JointStream
    ) -> None:
        message = parameters["state.message"]
        super().__init__(parameters, problems, listener, "state.topic", ros_type(message))
        self._layout, self._joints = LAYOUTS[message], joints
        self._names: tuple[str, ...] = parameters["state.joints"]
        if twice := [name for name, count in Counter(self._names).items() if count > 1 and joints.has(name)]:
            raise TiltEstimatorError(f"parameter state.joints names {listed(twice)} more than once")
        self._states = StateReader(self._layout, len(self._names))
        if not self._layout.has("tick"):
            self._beat = Beat(self._on_beat, steady=True)
        self._trial: list[tuple[int, State]] = []
        self._fields: tuple[Any, ...] = ()
        self._news = self._time = NEVER
        self._tick = self._stalled = 0

    def flush(self) -> None:
        """No more messages will come, so use those that are held."""
        if self._trial:
            self._end_trial()
        super().flush()

    def _take(self, data: bytes, received_ns: int) -> None:
        state = self._states.read(data)
        if state.motor_space:
            why = f"whose ankles are in motor space (mode_pr {state.motor_space}), where the URDF's joints are needed"
            self.drop("motor space", f"{why}: have the controller command mode_pr 0", severity="error")
            return
        if state.fields != self._fields:
            self._news = received_ns if self._fields else NEVER
            self._fields = state.fields
        elif 0 <= received_ns - self._news < REPEATS_FOR:
            self.dropped += 1
            return
        if self._beat:
            self._beat.add(received_ns, state)
        elif self._time != NEVER:
            self._on_tick(received_ns, state)
        else:
            self._trial.append((received_ns, state))
            if len(self._trial) == TRIAL:
                self._end_trial()

    def _end_trial(self) -> None:
        trial, self._trial = self._trial, []
        if doubt := self._doubt(trial):
            self.note("tick", f"its tick {doubt}, so its times come from its arrivals")
            self._beat = beat = Beat(self._on_beat, steady=True)
            for received, state in trial:
                beat.add(received, state)
            return
        self._time, self._tick = trial[0][0], trial[0][1].tick
        self._offer(self._time, self._time, trial[0][1])
        for received, state in trial[1:]:
            self._on_tick(received, state)

    def _doubt(self, trial: list[tuple[int, State]]) -> str:
        """Why the tick is no clock in ms, if it is not. Arrivals alone cannot tell: a simulator may run slowly."""
        pairs = [(_step(a[1].tick, b[1].tick), b[0] - a[0]) for a, b in pairwise(trial)]
        steps = [step for step, _ in pairs if step]
        if not steps:
            return "does not advance"
        if not 0 < median(steps) <= LONGEST_TICK_STEP:
            return f"is not in ms: it advances by {median(steps):.0f} a message"
        slow = median([spacing for _, spacing in pairs]) > 1.5 * MILLISECOND
        return "counts messages" if slow and median(steps) == 1 and not self._layout.ticks_in_ms else ""

    def _on_tick(self, received: int, state: State) -> None:
        step, self._tick = _step(self._tick, state.tick), state.tick
        self._stalled = 0 if step else self._stalled + 1
        if step:
            self._time += step * MILLISECOND
            self._offer(self._time, received, state)
        elif self._stalled < TRIAL:
            self.dropped += 1  # The robot publishes more often than its state changes.
        else:
            self.drop("stalled", "whose tick stands still: the robot has stalled, or its simulator is paused")

    def _offer(self, stamp: int, received: int, value: Any) -> None:
        state: State = value
        if len(state.positions) == len(self._names):
            names = self._names
        elif state.positions:
            names = self._names[: len(state.positions)]
        else:
            self.drop("empty", "that hold no joints, or only the motors of a linkage", severity="error")
            return
        self._joints.put(stamp, received, names, state.positions, (state.velocities, state.efforts))
        super()._offer(stamp, received, state.imu)


def _step(before: int, after: int) -> int:
    """The short way round from one uint32 to another."""
    return (after - before + 2**31) % 2**32 - 2**31
