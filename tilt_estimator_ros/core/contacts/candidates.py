"""The points that may touch the ground now, and how likely their places make it that they carry the robot."""

from ...model.body import Body
from ...model.chain import Frame
from ...model.kinematics import Posture
from ...model.vectors import GRAVITY, ZERO, Vector, add_scaled, cross, dot, sub, unit
from ...settings.parameters import Parameters
from .. import tuning
from ..motion import Motion
from .point import Point


class Candidates:
    """`points` are the feet, and then those balls of the body that were low at the last survey."""

    def __init__(self, body: Body, parameters: Parameters) -> None:
        self.feet = [
            Point(parameters[f"{foot}.ball_radius"], parameters[f"{foot}.cop_radius"])
            for foot in parameters["feet"]
        ]
        self.points, self.on_feet = self.feet, True
        self._body, self._balls = body, [Point(radius, 0.0) for radius in body.radii]
        self._low: list[int] = []
        self._com: Vector = ZERO

    def link(self, point: int) -> str:
        """That of a point which is no foot."""
        return self._body.links[self._low[point - len(self.feet)]]

    def survey(self, posture: Posture, up: Vector) -> None:
        """Look the whole body over."""
        frames = self._body.chain.frames(posture.joints)
        heights = [ball.height(frames[index], up) for index, ball in enumerate(self._balls)]
        lowest = min(
            heights + [foot.height(posture.soles[index], up) for index, foot in enumerate(self.feet)]
        )
        low = [index for index, height in enumerate(heights) if height < lowest + 3.0 * tuning.BODY_HEIGHT]
        for index in self._low:
            if index not in low:
                self._balls[index].release()
        self._low, self._com = low, posture.com
        self.points = self.feet + [self._balls[index] for index in low]

    def frames(self, posture: Posture) -> list[Frame]:
        """Those of `points`."""
        return (
            posture.soles + self._body.chain.frames(posture.joints, self._low) if self._low else posture.soles
        )

    def share_load(self, frames: list[Frame], motion: Motion, accel: Vector) -> None:
        """Give the points loads that add up to 1: most to those that are low, and to a foot under the robot."""
        up, feet, lowest, total, of_feet = motion.tilt, len(self.feet), 1e9, 0.0, 0.0
        # The IMU shakes more than the centre of mass does, so its lean from the vertical counts for half.
        line = unit(add_scaled(accel, GRAVITY, up), up)
        for index, point in enumerate(self.points):
            lowest = min(lowest, point.height(frames[index], up))
        for index, point in enumerate(self.points):
            size = tuning.FOOT_HEIGHT if index < feet else tuning.BODY_HEIGHT
            raised = point.height(frames[index], up) - lowest
            # A tilt's error moves the heights by as much as the points lie apart.
            square = raised * raised / (size * size + 0.3 * motion.tilt_variance)
            load = 1.0 / (1.0 + square * square) + (tuning.STAIR if index < feet else 0.0)
            if not self._low:
                aside = cross(sub(frames[index].place, self._com), line)
                load /= 1.0 + dot(aside, aside) / tuning.BALANCE**2
            point.load, total, of_feet = load, total + load, of_feet + (load if index < feet else 0.0)
        for point in self.points:
            point.load /= total
        self.on_feet = of_feet > 0.6 * total
