"""Each foot's wrench, from the joints' torques.

They are the likeliest for the equations of motion. The whole body's six rows supply what a leg's own cannot:
the force along a straight knee, or the moment about a joint that the leg lacks.
"""

from math import isnan, nan, pi, remainder, tau
from typing import Final

import numpy as np

from ....model.dynamics import Dynamics
from ....model.kinematics import Array, Kinematics, Positions, Posture
from ....model.vectors import GRAVITY, ZERO, Vector, add_scaled, combine, dot, scale
from ....settings.parameters import Parameters
from ... import tuning
from ...filter.blocks import vector
from ...motion import Motion
from ...sample import Sample
from ..wrench import Wrench
from .audit import Audit
from .equations import Equations
from .friction import Friction

SPAN_S: Final = 0.0055
"""The torques are read once this long has passed: at 100 to 170 Hz."""
HELD_UP: Final = 2.5
"""If no wrench at all explains the legs' torques better by this much, something else holds the robot up."""
LARGEST: Final = 1e6
"""A larger torque or velocity counts as not reported."""


class Efforts:
    """Sets the equations up at about 25 Hz. In between, only the torques in them change."""

    def __init__(self, kinematics: Kinematics, parameters: Parameters) -> None:
        weight, self._dynamics = kinematics.mass * GRAVITY, Dynamics(kinematics, parameters)
        self._joints = joints = sorted({joint for leg in self._dynamics.legs for joint in leg})
        legs = [[joints.index(joint) for joint in leg] for leg in self._dynamics.legs]
        self._rows = np.array([*range(6), *[6 + joint for joint in joints]])
        errors = [tuning.FORCE_ERROR] * 3 + [tuning.MOMENT_ERROR] * 3 + [tuning.TORQUE_ERROR] * len(joints)
        self._errors = [weight * error for error in errors]
        self._sizes: Array = weight * np.concatenate(
            [_sizes(parameters, foot) for foot in parameters["feet"]]
        )
        self._scale: float = parameters["contact.effort_scale"]
        self._least_load: float = parameters["contact.off_ratio"] * weight
        self.audit = Audit([kinematics.joint_names[joint] for joint in joints], legs, self._scale)
        self._friction = Friction(legs, tuning.MOMENT_ERROR * weight)
        self._unreported = (nan,) * len(kinematics.joint_names)
        self._past: list[_Instant] = []
        self._wrenches: list[Wrench] = []
        self._solution: Array | None = None
        """Times the joints' torques and a 1, it gives the wrenches."""
        self._span, self._angle, self._gained = 0.0, ZERO, ZERO
        self._age = self._held_up = 0.0
        """That of the equations; and a running mean of how much better no wrench at all fits the legs' rows."""

    @property
    def hangs(self) -> bool:
        """Whether the legs' torques carry no weight."""
        return self._held_up > HELD_UP

    def wrenches(self, sample: Sample, posture: Posture, motion: Motion, on_feet: bool) -> list[Wrench]:
        """In the soles' frames. Empty while the torques are of no use, or the robot is not `on_feet` alone."""
        dt = motion.dt
        self._span, self._age = self._span + dt, self._age + dt
        self._angle, self._gained = (
            add_scaled(self._angle, dt, motion.gyro),
            add_scaled(self._gained, dt, motion.accel),
        )
        if dt and self._span < SPAN_S:
            return self._wrenches
        now = _Instant(
            self._span, posture.joints, sample.velocities or self._unreported, motion.gyro, motion.accel
        )
        if dt:
            now.gyro, now.accel = scale(1.0 / self._span, self._angle), scale(1.0 / self._span, self._gained)
        self._past = [*self._past[-2:], now] if dt else [now]
        self._span, self._angle, self._gained = 0.0, ZERO, ZERO
        reports = sample.efforts or self._unreported
        torques = [self._scale * _vetted(reports[joint]) for joint in self._joints]
        if not on_feet:
            self._solution, self._age, self._held_up = None, 0.0, 0.0
        elif not dt or self._age >= 2.0 * tuning.PERIOD_S:
            self._set_up(self._age if dt else 0.0, torques, posture, motion.tilt)
        known = vector([0.0 if isnan(torque) else torque for torque in torques] + [1.0])
        self._wrenches = [] if self._solution is None else self._solution.dot(known).tolist()
        return self._wrenches

    def _set_up(self, span: float, torques: list[float], posture: Posture, up: Vector) -> None:
        """`span` s have passed since the last time."""
        speeds, needed = self._needed()
        velocities, jacobian = [speeds[joint] for joint in self._joints], self._dynamics.jacobian()
        equations = Equations(
            jacobian.take(self._rows, 1), needed.take(self._rows), torques, self._errors, self._sizes
        )
        self.audit.add(span, equations, velocities)
        self._solution, self._age = None, 0.0
        if self.audit.trouble:
            return
        lacking = equations.needed + equations.scaled(self._friction.torques(velocities))
        left = lacking - equations.supplied
        held_up = min(
            float(equations.misfit(left) - left[6:].dot(left[6:])), 4.0 * HELD_UP
        )  # One jolt is no proof.
        self._held_up = 0.5 * (held_up + self._held_up) if span else held_up
        columns = np.column_stack(
            (equations.gain[:, 6:] * -equations.precisions[6:], equations.gain.dot(lacking))
        )
        self._solution = (columns * (0.0 if self.hangs else self._sizes[:, None])).reshape(
            -1, 6, len(torques) + 1
        )
        heights = [dot(sole.place, up) for sole in posture.soles]
        for foot, height in enumerate(heights):
            # A foot that drags would pass for friction.
            if (
                height > min(heights) + tuning.FOOT_HEIGHT
                and self._wrenches
                and self._wrenches[foot][2] < self._least_load
            ):
                surplus = [-each * self._errors[-1] for each in left.tolist()[6:]]
                self._friction.learn(span, foot, velocities, surplus)

    def _needed(self) -> tuple[list[float], Array]:
        """The joints' velocities, and M a + b. The derivatives are central differences, and so one span old."""
        last = self._past[-1]
        if len(self._past) < 3:
            still = [0.0] * len(last.joints)
            return still, self._dynamics.needed(last.joints, still, still, last.gyro, last.accel, ZERO)
        first, middle, _ = self._past
        rate, velocities, accelerations = 2.0 / (middle.span + last.span), [], []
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
        gyro, accel = combine(0.5, middle.gyro, 0.5, last.gyro), combine(0.5, middle.accel, 0.5, last.accel)
        spin_up = combine(rate, last.gyro, -rate, middle.gyro)
        return velocities, self._dynamics.needed(last.joints, velocities, accelerations, gyro, accel, spin_up)


class _Instant:
    """The joints at the end of a span, and the IMU's means over it."""

    def __init__(
        self, span: float, joints: Positions, velocities: Positions, gyro: Vector, accel: Vector
    ) -> None:
        self.span, self.joints, self.velocities, self.gyro, self.accel = span, joints, velocities, gyro, accel


def _vetted(report: float) -> float:
    return report if abs(report) < LARGEST else nan


def _short_way(step: float) -> float:
    """A joint that passes +-pi has not made a turn."""
    return step if abs(step) < pi else remainder(step, tau)


def _sizes(parameters: Parameters, foot: str) -> list[float]:
    """How large each part of a foot's wrench can be, for a weight of 1."""
    lever = 0.5 * (parameters[f"{foot}.ball_radius"] or parameters[f"{foot}.cop_radius"])
    return [1.0, 1.0, 1.0, lever, lever, lever]
