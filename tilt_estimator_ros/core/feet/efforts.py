"""Each foot's wrench, from the joints' torques.

They are the likeliest for the equations of motion. The whole body's six rows supply what a leg's own cannot:
the force along a straight knee, or the moment about a joint that the leg lacks.
"""

from math import nan, pi, remainder, tau
from typing import Final

import numpy as np

from ...model.dynamics import Dynamics
from ...model.kinematics import Array, Kinematics, Positions, Posture
from ...model.vectors import GRAVITY, ZERO, Vector, combine
from ...settings.parameters import Parameters
from ..blocks import vector
from ..contacts import Wrench
from ..sample import Sample
from .audit import Audit
from .equations import Equations
from .friction import Friction, clear_of_the_ground
from .stance import Motion

# The errors of the rows, as shares of the robot's weight.
TORQUE_ERROR: Final = 0.01
"""m: friction, offset and the rotor's inertia. For a robot of 35 kg it is 3.4 N m."""
FORCE_ERROR: Final = 0.15
"""A payload, or a push."""
MOMENT_ERROR: Final = 0.03
"""m: where the centre of mass is."""

STEADY_S: Final = 0.0085
"""The wrenches are kept for up to this long, unless a foot is about to land or to lift off."""
UNLOADING_S: Final = 0.15
"""A foot is about to lift off if its load falls so fast that it would be gone in this time."""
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
        self._wrenches: list[Wrench] = []
        self._age, self._steady = 0.0, False
        self._smoothed: Array = np.zeros(len(self._sizes))
        self._misfit = self._gain = 0.0
        """Running means: of |A x - r|^2 + |x|^2, and of how much better that is than no wrench is for the legs."""
        self._friction = Friction(count, dynamics.legs, 3.0 * TORQUE_ERROR * weight)
        self._least_load: float = parameters["contact.off_ratio"] * weight

    def wrenches(self, span: float, sample: Sample, posture: Posture, motion: Motion) -> list[Wrench]:
        """In the soles' frames; empty while the torques are of no use. `motion` is the mean over `span` s."""
        velocities, efforts = sample.velocities or self._unreported, sample.efforts or self._unreported
        now = _Instant(span, posture.joints, velocities, efforts, motion)
        self._past = [*self._past[-2:], now] if span else [now]
        self._age += span
        if not span or not self._steady or self._age + span > STEADY_S:
            before, self._wrenches = (
                self._wrenches,
                self._estimate(self._age if span else 0.0, posture, motion),
            )
            self._steady, self._age = self._is_steady(before, posture, motion.tilt), 0.0
        return self._wrenches

    def _is_steady(self, before: list[Wrench], posture: Posture, up: Vector) -> bool:
        """Whether each foot either keeps its load or is clear of the ground. A change of feet must not be seen late."""
        keep, raised = 1.0 - self._age / UNLOADING_S, clear_of_the_ground(posture, up)
        for old, new, clear in zip(before, self._wrenches, raised, strict=False):
            if not (new[2] > keep * old[2] if new[2] > self._least_load else clear):
                return False
        return True

    def _estimate(self, span: float, posture: Posture, motion: Motion) -> list[Wrench]:
        """`span` s have passed since the last estimate."""
        past = self._past
        now = past[1] if len(past) == 3 else past[-1]
        speeds, needed = self._moving(past[0], now, past[2]) if len(past) == 3 else self._at_rest(now)
        velocities, torques = vector(speeds), vector([self._scale * _vetted(each) for each in now.efforts])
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

    def _at_rest(self, now: "_Instant") -> tuple[list[float], Array]:
        """The same as `_moving`, while there is nothing to take differences from."""
        still = [0.0] * len(now.joints)
        return still, self._dynamics.needed(now.joints, still, still, now.motion.gyro, now.motion.accel, ZERO)

    def _moving(self, first: "_Instant", middle: "_Instant", last: "_Instant") -> tuple[list[float], Array]:
        """The joints' velocities, and M a + b, at the middle instant."""
        rate, early, late = 2.0 / (middle.span + last.span), middle.motion, last.motion
        velocities, accelerations = [], []
        for joint, position in enumerate(middle.joints):
            before = _short_way(position - first.joints[joint]) / middle.span
            after = _short_way(last.joints[joint] - position) / last.span
            by_positions = rate * (after - before)
            by_velocities = 0.5 * rate * (_vetted(last.velocities[joint]) - _vetted(first.velocities[joint]))
            velocities.append(0.5 * (before + after))
            # Noise, a spike or an uneven stamp makes an acceleration larger, so the smaller of the two is believed.
            # A velocity that is missing, or filled with a constant, has no say.
            accelerations.append(
                by_velocities if 0.0 < abs(by_velocities) < abs(by_positions) else by_positions
            )
        gyro, accel = combine(0.5, early.gyro, 0.5, late.gyro), combine(0.5, early.accel, 0.5, late.accel)
        spin_up = combine(rate, late.gyro, -rate, early.gyro)
        return velocities, self._dynamics.needed(
            middle.joints, velocities, accelerations, gyro, accel, spin_up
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
    """The joints at the end of a span, and the IMU's means over it."""

    def __init__(
        self, span: float, joints: Positions, velocities: Positions, efforts: Positions, motion: Motion
    ) -> None:
        self.span, self.motion = span, motion
        self.joints, self.velocities, self.efforts = joints, velocities, efforts


def _vetted(report: float) -> float:
    return report if abs(report) < LARGEST else nan


def _short_way(step: float) -> float:
    """A joint that passes +-pi has not made a turn."""
    return step if abs(step) < pi else remainder(step, tau)


def _sizes(parameters: Parameters, foot: str) -> list[float]:
    """How large each part of a foot's wrench can be, for a weight of 1."""
    lever = 0.5 * (parameters[f"{foot}.ball_radius"] or parameters[f"{foot}.cop_radius"])
    return [1.0, 1.0, 1.0, lever, lever, lever]
