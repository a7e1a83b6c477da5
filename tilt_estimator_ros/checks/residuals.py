"""What is zero on an ideal robot that stands on its feet, and how far from zero a real one leaves it."""

from dataclasses import dataclass
from math import inf, log1p

import numpy as np

from ..model.vectors import GRAVITY
from . import tolerances as usual
from .arrays import Array, Work, norm
from .linkage import Shape
from .motion import Motion, attitude_of
from .robot import Robot
from .window import Window

WINDOW_S = 2.0
"""Long enough to hold a step or a sway, and too short for a gyro to drift in."""
BOUNDED = ("slip", "drift", "gravity", "lean")
"""The residuals that a sound robot keeps small. Its feet may pivot and roll at any rate."""
LEAST_STANCE_S = 0.25
GAP_S = 0.05
"""The IMU's integral over a longer row is a guess."""


@dataclass(frozen=True)
class Residual:
    """`values` has the axes (time, foot, component), and `weights` the first two."""

    values: Array
    weights: Array
    size: float
    tolerance: float
    """It grows with the motion, as a real robot's errors do."""
    noise: float
    """A sound robot leaves this much even at rest, so less means nothing."""
    importance: float

    def cost(self, values: Array | None = None) -> float:
        """The negative log-likelihood of these values or its own, if their variance is unknown."""
        size = self.size if values is None else typical(norm(values), self.weights)
        return 0.5 * self.importance * log1p((size / self.noise) ** 2)

    def scales(self) -> Array:
        """The weights of iteratively reweighted least squares on that cost."""
        variances = np.hypot(self.noise, norm(self.values)) * np.hypot(self.noise, self.size)
        return np.asarray(
            np.sqrt(self.importance * self.weights / (self.weights.sum() + 1e-9) / variances)[..., None]
        )


class Fit:
    """A window's residuals, by name."""

    def __init__(self, robot: Robot, window: Window, shape: Shape, attitude: Array, motion: Motion) -> None:
        self.robot, self.window, self.shape, self.attitude, self.motion = (
            robot,
            window,
            shape,
            attitude,
            motion,
        )
        self.speed = typical(norm(motion.velocity), motion.weights)
        self.supported = bool(motion.weights.sum() >= LEAST_STANCE_S)
        self.weighted = bool((window.measured * window.loads.sum(axis=1)).mean() > usual.CARRIED)
        """Whether sensors or torques show that the feet carry the robot."""
        self.on_feet = bool(window.on_feet.mean() > 0.9)
        """Whether the feet are the body's lowest points, by the estimate."""
        self.moving = bool(np.ptp(window.joints, axis=0).max(initial=0.0) > usual.STILL)
        """Whether the joints move."""
        self._brevity = max(WINDOW_S / window.dt.sum(), 1.0)
        self.residuals = self._stillness() | self._uprightness()
        self.cost = sum(each.cost() for each in self.residuals.values())
        self.ratios = {name: each.size / each.tolerance for name, each in self.residuals.items()}
        """The test ratios: each residual's size over its tolerance."""
        self.ratio = max(self.ratios.values())
        self.misfit = sum(each.importance * log1p(self.ratios[name]) for name, each in self.residuals.items())
        worst = max(self.ratios[name] for name in BOUNDED)
        self.worst, self.fits, self.gross = worst, worst < 1.0, worst > usual.GROSS
        """Whether it is like a sound robot's, or far from any."""

    def altered(self, window: Window) -> Work["Fit"]:
        """The fit of the same rows under a hypothesis."""
        return fit_of(self.robot, window, self)

    def _stillness(self) -> dict[str, Residual]:
        """A loaded foot neither slips nor turns, gravity has its size, and it stays put in the gyro's frame."""
        motion, window, speed, up, weights = (
            self.motion,
            self.window,
            self.speed,
            self.motion.up,
            self.motion.weights,
        )
        pivot, yaw = (motion.spin @ up)[..., None], (motion.gyro @ up)[..., None]
        roll = motion.spin - pivot * up
        slipping, rolling, tilting, self.turning = (
            typical(norm(each), weights) for each in (motion.slip, roll, motion.gyro - yaw * up, yaw)
        )
        pivot, pivot_weights = (pivot, weights) if self.robot.flat else motion.turning()
        pivoting = typical(norm(pivot), pivot_weights)
        blur = 0.0
        if window.dt.max() > GAP_S:
            jumps = norm(np.diff(window.delta_velocity / window.dt[:, None], axis=0))
            blur = float(norm(np.maximum(window.dt[1:] - GAP_S, 0.0) * jumps))
        tolerance = usual.CREEP + usual.SLIP * speed + usual.CONTACT_POINT * (rolling + tilting) + blur
        residuals = {"slip": Residual(motion.slip, weights, slipping, tolerance, 0.005, 2.0)}
        tolerance = usual.PIVOT + 0.1 * (self.turning + tilting + speed**2)
        residuals["pivot"] = Residual(pivot, pivot_weights, pivoting, tolerance, 0.01, 1.0)
        if self.robot.flat:
            residuals["roll"] = Residual(
                roll, weights, rolling, 0.05 + 0.25 * tilting + 0.7 * speed, 0.02, 1.0
            )
        slack = (slipping + blur) * self._brevity**2
        error = np.log([max(float(norm(motion.gravity)), 0.01) / GRAVITY])
        return residuals | {
            "drift": _constant([motion.drift], self.robot.gyro_bias * self._brevity**2 + slack, 0.02, 0.5),
            "gravity": _constant([error], usual.GRAVITY * self._brevity + 0.2 * slack, usual.GRAVITY, 1.0),
        }

    def _uprightness(self) -> dict[str, Residual]:
        """The robot has its weight over its centre of pressure, and stands on level ground.

        A push or a payload breaks the first and a slope the second, so they count as far as they agree. Neither
        holds for a robot that sits or hangs, so it must be seen to step, or to have its weight on its feet.
        """
        motion, window, flat = self.motion, self.window, self.robot.flat
        imbalance, weights, self.height, breadth = motion.balance()
        self.balance = weights @ imbalance / (weights.sum() + 1e-9)
        self.slope = motion.imu_up - motion.ground(flat, motion.imu_up - self.balance)
        self.knows_pressure = (
            self.weighted and self.robot.linkage.has_masses and np.abs(window.points).max() > 1e-4
        )
        tolerance = usual.LEAN * (self._brevity + self.speed) + float(norm(self.balance - self.slope))
        if not flat:
            tolerance += usual.LEAN + 0.5 * (not self.weighted) * breadth / (self.height + 1e-3)
        known = self.weighted or motion.stepping
        sway, weights = (imbalance - self.balance)[:, None], weights[:, None] * self.weighted
        swaying = typical(norm(sway), weights)
        return {
            "lean": _constant([known * self.balance, known * self.slope], tolerance, usual.LEAN, 1.5),
            "sway": Residual(
                sway,
                weights,
                swaying,
                usual.LEAN * (0.5 + 1.5 * self.speed) if self.weighted else inf,
                0.005,
                1.0,
            ),
        }


def fit_of(robot: Robot, window: Window, like: Fit | None = None) -> Work[Fit]:
    """What the window shares with that of `like` is not worked out again."""
    if like and window.joints is like.window.joints and window.imu is like.window.imu:
        shape = like.shape
    else:
        shape = yield from robot.linkage.shape(window.joints, window.imu, like.shape if like else None)
    attitude = (
        like.attitude if like and window.delta_angle is like.window.delta_angle else attitude_of(window)
    )
    motion = yield from Motion(window, shape, attitude).fit()
    fit = Fit(robot, window, shape, attitude, motion)
    yield
    return fit


def typical(sizes: Array, weights: Array) -> float:
    """A mean over time that a brief skid hardly raises, and then the RMS over the feet."""
    stance = weights.sum(axis=0)
    means = ((np.sqrt(sizes) * weights).sum(axis=0) / (stance + 1e-9)) ** 2
    return float(means**2 @ stance / (stance.sum() + 1e-9)) ** 0.5


def _constant(vectors: list[Array], tolerance: float, noise: float, importance: float) -> Residual:
    values, weights = np.array(vectors)[:, None], np.ones((len(vectors), 1))
    return Residual(values, weights, float(np.sqrt(norm(values)).mean()) ** 2, tolerance, noise, importance)
