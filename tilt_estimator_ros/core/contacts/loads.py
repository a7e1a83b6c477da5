"""What `contact.source` adds to the motion: each foot's load, from a force sensor or from the joints' torques."""

from collections.abc import Sequence

from ...model.kinematics import Kinematics, Posture
from ...model.vectors import GRAVITY, scale, unrotate
from ...settings.parameters import Parameters
from ..motion import Motion
from ..sample import Sample
from .torques.efforts import Efforts
from .wrench import Load, Wrench


class Loads:
    """`feet` hold the loads. They are `measured` while a source tells any of them, and `sensed` if sensors do."""

    def __init__(self, kinematics: Kinematics, parameters: Parameters) -> None:
        source, self.weight = parameters["contact.source"], kinematics.mass * GRAVITY
        on, off = parameters["contact.on_ratio"] * self.weight, parameters["contact.off_ratio"] * self.weight
        self.sensed: bool = source == "wrench"
        self.measured, self.total = False, 0.0
        self.feet = [
            Load(
                on,
                off,
                parameters[f"{foot}.cop_radius"],
                parameters[f"{foot}.wrench_scale"] if self.sensed else 1.0,
            )
            for foot in parameters["feet"]
        ]
        self.efforts = Efforts(kinematics, parameters) if source == "effort" else None
        self._kinematics = kinematics
        self._held: Sequence[Wrench | None] | None = None

    def measure(self, sample: Sample, posture: Posture, motion: Motion, on_feet: bool) -> None:
        """The torques tell the loads only while the robot is `on_feet`: they know of no other contact."""
        wrenches: Sequence[Wrench | None] = sample.wrenches if self.sensed else ()
        if self.efforts:
            held, self._held = self._held, self.efforts.wrenches(sample, posture, motion, on_feet)
            if held is self._held:
                return
            wrenches = self._held
        self.measured, self.total = False, 0.0
        for foot, wrench in enumerate(wrenches):
            sensor = self._kinematics.sensors[foot] if self.sensed else None
            if self.feet[foot].measure(wrench, sensor, posture.soles[foot].turn, motion.tilt):
                self.measured, self.total = True, self.total + self.feet[foot].weight

    def assume(self, foot: int, share: float, posture: Posture, motion: Motion) -> None:
        """Where nothing measures a load, take it for this share of the weight."""
        turn = posture.soles[foot].turn
        self.feet[foot].carry(unrotate(turn, scale(share * self.weight, motion.tilt)), share * self.weight)
