"""What the feet, taken together, say of the IMU's motion over one step."""

from ..model.kinematics import Kinematics, Posture, transform
from ..model.vectors import ZERO, Quaternion, Vector, add_scaled, scale
from ..settings.parameters import Parameters
from .anchor import leg_step
from .slip import Slip


class Support:
    """Contacts, anchor and slip. Vectors are in the IMU frame."""

    def __init__(self, kinematics: Kinematics, parameters: Parameters) -> None:
        feet = parameters["feet"]
        self.slip = Slip(len(feet))
        self._weigh_slip = parameters["gyro_bias.enabled"]
        self.shares = [0.0] * len(feet)
        self.spots = [ZERO] * len(feet)
        self.point = ZERO
        """The anchor."""
        self.step = ZERO
        """The IMU's displacement: y_v times the time step."""
        self.trust = 0.0
        """From 1, down to 0 when the feet slip or none is down."""

    def place(self, posture: Posture) -> None:
        """Find the anchor at the first sample: between the feet, if none is down."""
        shares = self.shares if any(self.shares) else [1.0 / len(self.shares)] * len(self.shares)
        for foot, share in enumerate(shares):
            self.point = add_scaled(self.point, share, transform(posture.soles[foot], self.spots[foot]))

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
            point, leg = leg_step(turn, before.soles[foot], after.soles[foot], self.spots[foot])
            anchor = add_scaled(anchor, share, point)
            agreement = self.slip.trust(foot, dt, leg, expected, doubt)
            if self._weigh_slip:
                share *= agreement
            step = add_scaled(step, share, leg)
            trust += share
        self.trust = trust
        if trust:
            self.point, self.step = anchor, scale(1.0 / trust, step)
