"""The paper's balance control: DCM feedback, a reference CoP, foot wrenches, damping control, and IK.

It sees the plan, the `Estimate` and the sensors, and nothing of the simulator.
"""

import numpy as np
import pinocchio as pin

from ..core.estimate import Estimate
from ..model.vectors import GRAVITY
from .body import Body
from .gait import Reference
from .rotations import X, Y, Z, from_rpy, unrotate

# Metres of CoP for each metre of DCM error. Above 1, the error shrinks at omega (gain - 1).
PROPORTIONAL = 3.0
INTEGRAL = 1.0  # 1/s
DERIVATIVE = 0.02  # s
ERROR_SMOOTHING = 0.03  # s: the filter whose slope is the derivative

ANKLE_ADMITTANCE = 0.05  # rad/s for each N m of error
HEIGHT_ADMITTANCE = 2e-4  # m/s for each N of error in the difference between the feet
RELAXATION = np.array([1.0, 0.1])  # s, for a foot's turn to fade when loaded, and in the air
HEIGHT_RELAXATION = np.array([1.0, 0.3])  # s, in double and in single support

COP_LIMITS = np.array([[-0.085, -0.052], [0.12, 0.052]])  # m, sole frame: 1 cm inside the HRP model's sole


class Stabiliser:
    """Corrects a plan's feet, every `period` s, so that the DCM of an `omega` pendulum follows the plan's."""

    def __init__(self, body: Body, omega: float, period: float) -> None:
        self._body, self._omega, self._period = body, omega, period
        self.error = np.zeros(2)  # m: estimated less desired DCM, smoothed
        self._error_sum = np.zeros(2)
        self._turns = np.zeros((2, 3))  # rad: each sole's roll and pitch from the plan
        self._height = 0.0  # m: the left sole above the right, from the plan

    def update(self, plan: Reference, estimate: Estimate, joints: np.ndarray, wrenches: np.ndarray) -> None:
        """Take in one tick: the plan now, the estimate, the encoders and the feet's wrenches (2, 6)."""
        shift = self._cop_shift(self._dcm_error(plan, estimate, joints))
        shares, cops = self._distribute(plan, shift)
        self._damp(plan, shares, cops, wrenches)

    def leg_angles(self, plan: Reference, base: np.ndarray) -> np.ndarray:
        """The legs' targets (2, 6) for the plan's next tick, with the corrections so far."""
        soles = plan.soles + np.outer([0.5, -0.5], [0.0, 0.0, self._height])
        rotations = from_rpy(self._turns + np.outer(plan.sole_yaws, [0.0, 0.0, 1.0]))
        return self._body.leg_angles(base, from_rpy(plan.base_rpy), soles, rotations)

    def _dcm_error(self, plan: Reference, estimate: Estimate, joints: np.ndarray) -> np.ndarray:
        """Each DCM is taken from its own supporting feet, so drift in the odometry does not matter."""
        body = self._body
        pose = np.concatenate([estimate.position, estimate.orientation_xyzw, joints])
        pin.forwardKinematics(body.model, body.data, pose)
        soles = [pin.updateFramePlacement(body.model, body.data, sole).translation for sole in body.soles]
        desired = plan.com + plan.com_velocity / self._omega - plan.shares @ plan.soles
        return (np.array(estimate.dcm) - plan.shares @ soles - desired)[:2]

    def _cop_shift(self, error: np.ndarray) -> np.ndarray:
        """The PID: how far the centre of pressure should be from the plan's."""
        slope = (error - self.error) / (ERROR_SMOOTHING + self._period)
        self.error = self.error + slope * self._period
        self._error_sum = (self._error_sum + error * self._period).clip(-0.02, 0.02)
        return PROPORTIONAL * self.error + INTEGRAL * self._error_sum + DERIVATIVE * slope

    def _distribute(self, plan: Reference, shift: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each foot's share of the load, and its CoP (2, 2) in its sole frame, that make the shift."""
        across = (plan.cops[0] - plan.cops[1])[:2]
        room = plan.shares.min()  # none in single support
        transfer = float(np.clip(0.7 * shift @ across / (across @ across), -room, room))
        cops = plan.cops - plan.soles
        cops[:, :2] += shift - transfer * across
        local = unrotate(plan.sole_rotations, cops)[:, :2]
        return plan.shares + np.array([transfer, -transfer]), local.clip(*COP_LIMITS)

    def _damp(self, plan: Reference, shares: np.ndarray, cops: np.ndarray, wrenches: np.ndarray) -> None:
        """Damping control: a foot gives way to whatever wrench it feels beyond its reference."""
        forces = shares * self._body.mass * (GRAVITY + plan.com_acceleration[Z])
        torques = wrenches[:, Z, None] * np.column_stack([cops[:, Y], -cops[:, X]])
        in_air = (plan.shares == 0).astype(int)
        turns = self._turns[:, :2]
        rates = ANKLE_ADMITTANCE * (wrenches[:, 3:5] - torques) - turns / RELAXATION[in_air, None]
        turns += rates * self._period

        excess = (wrenches[:, Z] - forces) @ [1.0, -1.0]
        rate = HEIGHT_ADMITTANCE * excess - self._height / HEIGHT_RELAXATION[in_air.max()]
        self._height += rate * self._period
