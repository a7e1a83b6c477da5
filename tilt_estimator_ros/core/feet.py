"""Which feet carry the robot, and at which points."""

from typing import NamedTuple

from ..model.kinematics import Kinematics, Posture
from ..model.vectors import GRAVITY, Vector
from ..settings.parameters import Parameters
from .anchor import Anchor
from .contacts import Contact, Reading
from .sample import Sample


class Motion(NamedTuple):
    """What is known of the IMU at a sample, before the feet are asked. Vectors are in its own frame."""

    gyro: Vector
    accel: Vector
    """Both less their biases."""
    tilt: Vector
    velocity: Vector
    velocity_sigma: float


class Stance(NamedTuple):
    """The feet at one sample."""

    readings: list[Reading]
    shares: list[float]
    """Each foot's weight in the anchor. They add up to 1, or to 0 with no foot down."""
    spots: list[Vector]
    """Each foot's contact point, in its sole's frame."""
    doubt: float = 0.0
    """How fast, in m/s, those points may be moving for all that the source can tell."""
    trouble: str = ""
    """Why the source cannot tell which feet carry the robot, if it cannot."""


class Feet:
    """From a sample to a stance."""

    def __init__(self, kinematics: Kinematics, parameters: Parameters) -> None:
        weight = kinematics.mass * GRAVITY
        on, off = parameters["contact.on_ratio"] * weight, parameters["contact.off_ratio"] * weight
        self._contacts = [
            Contact(on, off, parameters[f"{foot}.cop_radius"], parameters[f"{foot}.wrench_scale"])
            for foot in parameters["feet"]
        ]
        self._kinematics = kinematics
        self._anchor = Anchor(parameters["anchor.mode"], self._contacts, off)

    def stance(self, dt: float, sample: Sample, posture: Posture | None, motion: Motion) -> Stance:
        """`dt` is 0 at the first sample and after a gap. Without a posture, no foot is down."""
        sensed, readings, weights, spots = False, [], [], []
        for foot, contact in enumerate(self._contacts):
            if posture is None:
                contact.lift()
            else:
                sensor, sole = self._kinematics.sensors[foot], posture.soles[foot][1]
                sensed |= contact.measure(sample.wrenches[foot], sensor, sole, motion.tilt)
            readings.append((contact.down, contact.load, contact.force))
            weights.append(contact.weight)
            spots.append(self._anchor.spot(foot))
        shares = weights if posture is None else self._anchor.shares(weights, sensed, sample.desired_forces)
        return Stance(readings, shares, spots)
