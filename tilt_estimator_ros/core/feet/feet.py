"""From a sample to a stance. Every source gives wrenches, and from there on all are treated alike."""

from collections.abc import Sequence
from typing import Final

from ...model.kinematics import Kinematics, Posture
from ...model.vectors import GRAVITY, ZERO, Vector, add_scaled, scale
from ...settings.parameters import Parameters
from ..anchor import Anchor
from ..contacts import Contact, Wrench, ball_contact
from ..sample import Sample
from .efforts import Efforts
from .stance import Fault, Footing, Motion, Stance
from .stillness import Stillness

SPAN_S: Final = 0.0035
"""Wrenches that are not measured are worked out once this long has passed: at 250 Hz, for the usual rates."""


class Feet:
    """Goes by the source that `contact.source` names. While the torques are of no use, stillness stands in."""

    def __init__(self, kinematics: Kinematics, parameters: Parameters) -> None:
        feet, source, weight = parameters["feet"], parameters["contact.source"], kinematics.mass * GRAVITY
        on, off = parameters["contact.on_ratio"] * weight, parameters["contact.off_ratio"] * weight
        self._sensed: bool = source == "wrench"
        self._contacts = [
            Contact(
                on,
                off,
                parameters[f"{foot}.cop_radius"],
                parameters[f"{foot}.wrench_scale"] if self._sensed else 1.0,
            )
            for foot in feet
        ]
        self._balls: list[float] = [parameters[f"{foot}.ball_radius"] for foot in feet]
        self._kinematics = kinematics
        self._anchor = Anchor(parameters["anchor.mode"], self._contacts, off)
        self._efforts = Efforts(kinematics, parameters) if source == "effort" else None
        self._stillness = Stillness(kinematics, parameters)
        self._span = _Span()
        self._held: Stance | None = None

    @property
    def fault(self) -> Fault | None:
        """What is wrong with the joints' torques, if they are the source."""
        return self._efforts.audit.fault if self._efforts else None

    def stance(self, dt: float, sample: Sample, posture: Posture | None, motion: Motion) -> Stance:
        """`dt` is 0 at the first sample and after a gap. Without a posture, no foot is down."""
        if posture is None:
            self._held = None
            for contact in self._contacts:
                contact.lift()
            return Stance([Footing(False, 0.0, ZERO, 0.0, ZERO)] * len(self._contacts))
        if self._sensed:
            return self._stand_on(sample.wrenches, sample, posture, motion.tilt)
        span = self._span
        if self._held is None or not dt:
            self._held = self._work_out(0.0, sample, posture, motion)
        else:
            span.add(dt, motion)
            if span.duration < SPAN_S:
                return self._held
            self._held = self._work_out(span.duration, sample, posture, span.mean(motion))
        self._span = _Span()
        return self._held

    def _work_out(self, span: float, sample: Sample, posture: Posture, motion: Motion) -> Stance:
        efforts, stillness = self._efforts, self._stillness
        wrenches = efforts.wrenches(span, sample, posture, motion) if efforts else []
        if wrenches:
            stillness.forget()
        stance = self._stand_on(
            wrenches or stillness.wrenches(span, posture, motion), sample, posture, motion.tilt
        )
        stance.doubt, stance.trouble = stillness.doubt, efforts.trouble if efforts else stillness.trouble
        return stance

    def _stand_on(
        self, wrenches: Sequence[Wrench | None], sample: Sample, posture: Posture, tilt: Vector
    ) -> Stance:
        known, soles = False, posture.soles
        for foot, contact in enumerate(self._contacts):
            sensor = self._kinematics.sensors[foot] if self._sensed else None
            known = contact.measure(wrenches[foot], sensor, soles[foot].turn, tilt) or known
        shares = self._anchor.shares([each.weight for each in self._contacts], known, sample.desired_forces)
        feet = []
        for foot, contact in enumerate(self._contacts):
            ball = self._balls[foot]
            spot = ball_contact(ball, soles[foot].turn, tilt) if ball else self._anchor.spot(foot)
            feet.append(Footing(contact.down, contact.load, contact.force, shares[foot], spot))
        return Stance(feet)


class _Span:
    """The IMU's motion, summed since the wrenches were last worked out. It turns too little meanwhile to matter."""

    def __init__(self) -> None:
        self.duration = 0.0
        self._angle: Vector = ZERO
        self._gained: Vector = ZERO
        self._travel: Vector = ZERO

    def add(self, dt: float, motion: Motion) -> None:
        self.duration += dt
        self._angle = add_scaled(self._angle, dt, motion.gyro)
        self._gained = add_scaled(self._gained, dt, motion.accel)
        self._travel = add_scaled(self._travel, dt, motion.velocity)

    def mean(self, last: Motion) -> Motion:
        rate = 1.0 / self.duration
        gyro, accel, velocity = scale(rate, self._angle), scale(rate, self._gained), scale(rate, self._travel)
        return Motion(gyro, accel, last.tilt, velocity, last.velocity_sigma)
