"""Each foot's wrench, from the joints' torques.

They are the likeliest for the equations of motion. The whole body's six rows supply what a leg's own cannot:
the force along a straight knee, or the moment about a joint that the leg lacks.
"""

from math import nan, pi
from typing import Final

import numpy as np

from ...model.dynamics import Dynamics
from ...model.kinematics import Array, Kinematics, Posture
from ...model.vectors import GRAVITY, ZERO, Vector, combine
from ...settings.parameters import Parameters
from ..contacts import Wrench
from ..sample import Sample
from .audit import Audit
from .equations import Equations
from .friction import Friction
from .stance import Motion

# The errors of the rows, as shares of the robot's weight.
TORQUE_ERROR: Final = 0.01
"""m: friction, offset and the rotor's inertia. For a robot of 35 kg it is 3.4 N m."""
FORCE_ERROR: Final = 0.15
"""A payload, or a push."""
MOMENT_ERROR: Final = 0.03
"""m: where the centre of mass is."""

HELD_UP: Final = 2.5
"""If no wrench at all explains the legs' torques better by this much, something else holds the robot up."""
USUAL_MISFIT: Final = 8.0
"""Beyond this the sensors shake, or are out of step, and the wrenches are smoothed. At three times it, fully."""
MISFIT_MEMORY_S: Final = 0.3
SMOOTHING_S: Final = 0.02
LARGEST: Final = 1e6
"""A larger torque or velocity counts as not reported."""
HANGS: Final = (
    "the legs' torques carry no weight: the robot hangs, or they are in another unit, such as amperes"
)


class Efforts:
    """Joint accelerations are central differences, so the wrenches are those of one span ago."""

    def __init__(self, kinematics: Kinematics, parameters: Parameters) -> None:
        weight, count = kinematics.mass * GRAVITY, len(kinematics.joint_names)
        self._dynamics = dynamics = Dynamics(kinematics, parameters)
        self._scale: float = parameters["contact.effort_scale"]
        self.audit = Audit(kinematics.joint_names, dynamics.legs, self._scale)
        self.trouble = ""
        """As `Stance` has it."""
        self._precisions: Array = np.zeros(6 + count)
        """One over each row's error, or 0 for a joint that no foot loads."""
        self._precisions[:6] = np.repeat([1.0 / FORCE_ERROR, 1.0 / MOMENT_ERROR], 3) / weight
        for leg in dynamics.legs:
            self._precisions[6:][leg] = 1.0 / (TORQUE_ERROR * weight)
        self._sizes: Array = weight * np.concatenate(
            [_sizes(parameters, foot) for foot in parameters["feet"]]
        )
        self._unreported = (nan,) * count
        self._past: list[_Instant] = []
        self._smoothed: Array = np.zeros(len(self._sizes))
        self._misfit = self._gain = 0.0
        """Running means: of |A x - r|^2 + |x|^2, and of how much better that is than no wrench is for the legs."""
        self._friction = Friction(count, dynamics.legs, 3.0 * TORQUE_ERROR * weight)
        self._least_load: float = parameters["contact.off_ratio"] * weight

    def wrenches(self, span: float, sample: Sample, posture: Posture, motion: Motion) -> list[Wrench]:
        """In the soles' frames; empty while the torques are of no use. `motion` is the mean over `span` s."""
        reports = np.array((sample.velocities or self._unreported, sample.efforts or self._unreported))
        now = _Instant(
            span, np.array(posture.joints), np.where(np.abs(reports) < LARGEST, reports, nan), motion
        )
        if span:
            now.follow(self._past[-1])
        self._past = past = [*self._past[-2:], now] if span else [now]
        then = past[1] if len(past) == 3 else now
        velocities, needed = self._needed(past[0], then, now) if len(past) == 3 else self._at_rest(now)
        torques = self._scale * then.efforts
        equations = Equations(self._dynamics.jacobian(), needed, torques, self._precisions, self._sizes)
        self.audit.add(span, equations, velocities)
        self.trouble = self.audit.trouble
        if self.trouble:
            return []
        lacking = needed[6:] + self._friction.torques(velocities) - torques
        lacking[equations.unknown] = 0.0
        parts = self._solve(span, equations, np.concatenate((needed[:6], lacking)) * equations.precisions)
        wrenches: list[Wrench] = list((parts * self._sizes).reshape(-1, 6).tolist())
        unloaded = [wrench[2] < self._least_load for wrench in wrenches]
        self._friction.learn(span, -lacking, unloaded, posture, motion.tilt)
        return wrenches

    def _at_rest(self, now: "_Instant") -> tuple[Array, Array]:
        """The same as `_needed`, while there is nothing to take differences from."""
        still = np.zeros(len(now.joints))
        return still, self._dynamics.needed(now.joints, still, still, now.gyro, now.accel, ZERO)

    def _needed(self, first: "_Instant", middle: "_Instant", last: "_Instant") -> tuple[Array, Array]:
        """The joints' velocities, and M a + b, at the middle instant."""
        rate = 2.0 / (middle.span + last.span)
        before, after = middle.rates, last.rates
        by_positions = rate * (after - before)
        by_velocities = 0.5 * rate * (last.velocities - first.velocities)
        # Noise, a spike or an uneven stamp makes an acceleration larger, so the smaller of the two is believed.
        # A velocity that is missing, or filled with a constant, has no say.
        smaller = (np.abs(by_velocities) < np.abs(by_positions)) & (by_velocities != 0.0)
        velocities = 0.5 * (before + after)
        return velocities, self._dynamics.needed(
            middle.joints,
            velocities,
            np.where(smaller, by_velocities, by_positions),
            combine(0.5, middle.gyro, 0.5, last.gyro),
            combine(0.5, middle.accel, 0.5, last.accel),
            combine(rate, last.gyro, -rate, middle.gyro),
        )

    def _solve(self, span: float, equations: Equations, lacking: Array) -> Array:
        """The scaled wrenches that supply what is `lacking`."""
        likeliest, least = equations.fit(lacking)
        misfit = float(least)
        gain = max(float(lacking[6:].dot(lacking[6:])) - misfit, -4.0 * HELD_UP)  # One jolt is no proof.
        self._gain += (span / (SMOOTHING_S + span) if span else 1.0) * (gain - self._gain)
        if self._gain < -HELD_UP:
            likeliest[:] = misfit = 0.0
            self.trouble = HANGS
        self._misfit += span / (MISFIT_MEMORY_S + span) * (min(misfit, 4.0 * USUAL_MISFIT) - self._misfit)
        lag = SMOOTHING_S * min(0.5 * (self._misfit / USUAL_MISFIT - 1.0), 1.0)
        if lag > 0.0 and span:
            likeliest += lag / (lag + span) * (self._smoothed - likeliest)
        self._smoothed = likeliest
        return likeliest


class _Instant:
    """The joints at the end of a span, with NaN for what they do not report, and the IMU's means over it."""

    def __init__(self, span: float, joints: Array, reports: Array, motion: Motion) -> None:
        self.span, self.joints = span, joints
        self.velocities: Array = reports[0]
        self.efforts: Array = reports[1]
        self.gyro: Vector = motion.gyro
        self.accel: Vector = motion.accel
        self.rates: Array = np.zeros(len(joints))
        """The mean velocities over the span, by the positions."""

    def follow(self, earlier: "_Instant") -> None:
        """A joint that passes through +-pi has not made a whole turn."""
        self.rates = ((self.joints - earlier.joints + pi) % (2.0 * pi) - pi) / self.span


def _sizes(parameters: Parameters, foot: str) -> list[float]:
    """How large each part of a foot's wrench can be, for a weight of 1."""
    lever = 0.5 * (parameters[f"{foot}.ball_radius"] or parameters[f"{foot}.cop_radius"])
    return [1.0, 1.0, 1.0, lever, lever, lever]
