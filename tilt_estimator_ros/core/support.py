"""What the feet, taken together, say of the IMU's motion over one step."""

from collections.abc import Sequence

from ..model.kinematics import Kinematics, Posture, transform
from ..model.vectors import GRAVITY, ZERO, Quaternion, Vector, add_scaled, scale
from ..settings.parameters import Parameters
from .anchor import Anchor, leg_step
from .contacts import Contact, Reading, Wrench
from .slip import Slip


class Support:
    """Contacts, anchor and slip. Vectors are in the IMU frame."""

    def __init__(self, kinematics: Kinematics, parameters: Parameters) -> None:
        weight = kinematics.mass * GRAVITY
        on, off = parameters["contact.on_ratio"] * weight, parameters["contact.off_ratio"] * weight
        feet = parameters["feet"]
        self.contacts = [
            Contact(on, off, parameters[f"{foot}.cop_radius"], parameters[f"{foot}.wrench_scale"])
            for foot in feet
        ]
        self.slip = Slip(len(feet))
        self._kinematics = kinematics
        self._anchor = Anchor(parameters["anchor.mode"], self.contacts, off)
        self._weigh_slip = parameters["gyro_bias.enabled"]
        self.shares = [0.0] * len(feet)
        self.readings: list[Reading] = []
        self.point = ZERO
        """The anchor."""
        self.step = ZERO
        """The IMU's displacement: y_v times the time step."""
        self.trust = 0.0
        """From 1, down to 0 when the feet slip or none is down."""

    def share_load(
        self,
        posture: Posture | None,
        wrenches: Sequence[Wrench | None],
        desired_forces: Sequence[float | None] | None,
        tilt: Vector,
    ) -> None:
        """Find which feet are down, and their shares. Without a posture, none is."""
        sensed, self.readings, weights = False, [], []
        for foot, contact in enumerate(self.contacts):
            if posture is None:
                contact.lift()
            else:
                sensed |= contact.measure(
                    wrenches[foot], self._kinematics.sensors[foot], posture.soles[foot][1], tilt
                )
            self.readings.append((contact.down, contact.load, contact.force))
            weights.append(contact.weight)
        self.shares = weights if posture is None else self._anchor.shares(weights, sensed, desired_forces)

    def place(self, posture: Posture) -> None:
        """Find the anchor at the first sample: between the feet, if none is down."""
        shares = self.shares if any(self.shares) else [1.0 / len(self.shares)] * len(self.shares)
        for foot, share in enumerate(shares):
            self.point = add_scaled(
                self.point, share, transform(posture.soles[foot], self._anchor.spot(foot))
            )

    def measure(
        self, dt: float, turn: Quaternion, before: Posture, after: Posture, expected: Vector, doubt: float
    ) -> None:
        """Follow the feet from one posture to the next. The IMU `expected` a velocity, of variance `doubt`."""
        anchor = step = ZERO
        trust = 0.0
        doubt += self.slip.timing_doubt(dt, expected)
        for foot, share in enumerate(self.shares):
            if not share:
                self.slip.lift(foot)
                continue
            point, leg = leg_step(turn, before.soles[foot], after.soles[foot], self._anchor.spot(foot))
            anchor = add_scaled(anchor, share, point)
            agreement = self.slip.trust(foot, dt, leg, expected, doubt)
            if self._weigh_slip:
                share *= agreement
            step = add_scaled(step, share, leg)
            trust += share
        self.trust = trust
        if trust:
            self.point, self.step = anchor, scale(1.0 / trust, step)
