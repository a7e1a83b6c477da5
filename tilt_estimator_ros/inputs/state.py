"""A maker's own topic, which holds the IMU and the joints in one message, with no stamp and no names."""

from collections import Counter
from typing import Any

from ..errors import TiltEstimatorError
from ..settings.makers import LAYOUTS, ros_type
from ..settings.parameters import Parameters
from .imu import ImuListener, ImuStream
from .joints import JointStream
from .problems import Problems, listed
from .state_reader import State, StateReader
from .tick import JITTER, TickClock
from .timing import NEVER, Beat, Envelope


class StateStream(ImuStream):
    """Its stamps are on the robot's clock: the tick, counted from the first arrival, or else an even beat."""

    def __init__(
        self, parameters: Parameters, problems: Problems, listener: ImuListener, joints: JointStream
    ) -> None:
        message = parameters["state.message"]
        super().__init__(parameters, problems, listener, "state.topic", ros_type(message))
        layout, self._joints = LAYOUTS[message], joints
        self._names: tuple[str, ...] = parameters["state.joints"]
        if twice := [name for name, count in Counter(self._names).items() if count > 1 and joints.has(name)]:
            raise TiltEstimatorError(f"parameter state.joints names {listed(twice)} more than once")
        for name, default in (("imu.topic", "imu"), ("joints.topic", "joint_states")):
            if parameters[name] != default:
                text = f"{name} ({parameters[name]}) is not used, since state.topic gives both the IMU and the joints"
                self.note(name, f"{text}. imu.frame must be the link of this message's own IMU")
        self._fewest = max([slot + 1 for slot, name in enumerate(self._names) if joints.has(name)] + [0])
        self._states = StateReader(layout, len(self._names))
        self.envelope = Envelope()
        self._clock = TickClock(parameters, self, self.envelope, self._offer)
        if not layout.has("tick"):
            self._beat = Beat(self._on_beat, steady=True)
        self._fields: tuple[Any, ...] = ()
        self._news, self._machine = NEVER, -1

    def flush(self) -> None:
        """No more messages will come, so use those that are held."""
        self._clock.flush()
        super().flush()

    def _take(self, data: bytes, received_ns: int) -> None:
        state = self._states.read(data)
        if state.machine != self._machine and not self.fault:
            self._machine, self.remark = state.machine, f"mode_machine {state.machine}"
        if why := self._unfit(state):
            self.drop("unfit", why, severity="error")
            return
        if state.fields != self._fields:
            self._news = received_ns if self._fields else NEVER
            self._fields = state.fields
        elif 0 <= received_ns - self._news < JITTER:  # After that, the robot's state really is constant.
            self.dropped += 1
            return
        if self._beat:
            self._beat.add(received_ns, state)
        else:
            self._clock.add(received_ns, state.tick, state)

    def _unfit(self, state: State) -> str:
        """Why its slots do not hold the joints that `state.joints` names, if they do not."""
        if state.motor_space:
            why = f"whose ankles are in motor space (mode_pr {state.motor_space}), where the URDF's joints are needed"
            return f"{why}: have the controller command mode_pr 0"
        if not state.positions:
            return "that hold no joints, or only the motors of a linkage"
        if state.motors and not self._fewest <= state.motors <= len(self._names):
            why = f"that hold {state.motors} motors, where state.joints names {len(self._names)}"
            return f"{why}: the preset is for another model. tilt-estimator init URDF BAG finds the one that fits"
        return ""

    def _offer(self, stamp: int, received: int, value: Any) -> None:
        state: State = value
        count = len(state.positions)
        names = self._names if count == len(self._names) else self._names[:count]
        self._joints.put(stamp, received, names, state.positions, (state.velocities, state.efforts))
        super()._offer(stamp, received, state.imu)
