"""What is zero on an ideal robot that stands on its feet, and how far from zero a real one leaves it."""

from dataclasses import dataclass
from math import log1p

import numpy as np

from ..model.vectors import GRAVITY
from . import tolerances as usual
from .arrays import Array, Work, norm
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


@dataclass
class Residual:
    """`values` has the axes (time, foot, component), and `weights` the first two."""

    values: Array
    weights: Array
    noise: float
    """A sound robot leaves this much even at rest, so less means nothing."""
    importance: float = 1.0

    def __post_init__(self) -> None:
        self.size = typical(norm(self.values), self.weights)

    def cost(self, values: Array | None = None) -> float:
        """The negative log-likelihood of these values or its own, if their variance is unknown."""
        size = self.size if values is None else typical(norm(values), self.weights)
        return 0.5 * self.importance * log1p((size / self.noise) ** 2)

    def scales(self) -> Array:
        """The weights of iteratively reweighted least squares on that cost."""
        variances = np.hypot(self.noise, norm(self.values)) * np.hypot(self.noise, self.size)
        shares = self.importance * self.weights / (self.weights.sum() + 1e-9)
        return np.asarray(np.sqrt(shares / variances)[..., None])


class Fit:
    """A window's residuals, and their test ratios: each one's size over a tolerance that grows with the motion."""

    def __init__(self, robot: Robot, motion: Motion) -> None:
        self.robot, self.motion, self.window, self.shape = robot, motion, motion.window, motion.shape
        window, self.speed = motion.window, typical(norm(motion.velocity), motion.weights)
        self.supported = bool(motion.weights.sum() >= LEAST_STANCE_S)
        self.moving = bool(np.ptp(window.joints, axis=0).max(initial=0.0) > usual.STILL)
        self.on_feet = bool(window.on_feet.mean() > 0.9)
        self.weighted = bool((window.measured * window.loads.sum(axis=1)).mean() > usual.CARRIED)
        """Whether the feet are the body's lowest points; and whether sensors or torques put its weight on them."""
        self.residuals: dict[str, Residual] = {}
        self.ratios: dict[str, float] = {}
        brevity = max(WINDOW_S / window.dt.sum(), 1.0)
        self._stillness(brevity)
        self._uprightness(brevity)
        self.cost = sum(each.cost() for each in self.residuals.values())
        self.misfit = sum(each.importance * log1p(self.ratios[name]) for name, each in self.residuals.items())
        self.ratio, self.worst = max(self.ratios.values()), max(self.ratios[name] for name in BOUNDED)
        self.gross, self.sound = self.worst > usual.GROSS, self.worst < 1.0 and not window.assumed
        self.proves = self.sound and self.speed > usual.WELL_EXCITED

    @property
    def striding(self) -> bool:
        """Whether the feet passed each other, on the ground or not."""
        places = self.shape.soles[..., :3, 3]
        return bool(norm(np.ptp(places - places[:, :1], axis=0)).max() > usual.STRIDE)

    def variations(self) -> tuple[float, float]:
        """How much the velocity departs from a smooth curve: by the IMU, and by the legs."""
        motion = self.motion
        by_imu, by_legs = motion.detrended(motion.integral)[1], motion.detrended(motion.velocity)[1]
        return typical(norm(by_imu), motion.weights), typical(norm(by_legs), motion.weights)

    def altered(self, window: Window) -> Work["Fit"]:
        """The fit of the same rows under a hypothesis."""
        return fit_of(self.robot, window, self.motion)

    def _add(self, name: str, residual: Residual, tolerance: float) -> None:
        self.residuals[name], self.ratios[name] = residual, float(residual.size / tolerance)

    def _stillness(self, brevity: float) -> None:
        """A loaded foot neither slips nor turns, gravity has its size, and it stays put in the gyro's frame."""
        motion, window, speed, weights = self.motion, self.window, self.speed, self.motion.weights
        pivot, yaw = (motion.spin @ motion.up)[..., None], (motion.gyro @ motion.up)[..., None]
        slip = Residual(motion.slip, weights, 0.005, 2.0)
        roll = Residual(motion.spin - pivot * motion.up, weights, 0.02)
        tilting = typical(norm(motion.gyro - yaw * motion.up), weights)
        self.turning = typical(norm(yaw), weights)
        jumps = norm(np.diff(window.delta_velocity / window.dt[:, None], axis=0))
        blur = float(norm(np.maximum(window.dt[1:] - GAP_S, 0.0) * jumps))
        self._add(
            "slip",
            slip,
            usual.CREEP + usual.SLIP * speed + usual.CONTACT_POINT * (roll.size + tilting) + blur,
        )
        pivot, weights = (pivot, weights) if self.robot.flat else motion.turning()
        self._add(
            "pivot", Residual(pivot, weights, 0.01), usual.PIVOT + 0.1 * (self.turning + tilting + speed**2)
        )
        if self.robot.flat:
            self._add("roll", roll, 0.05 + 0.25 * tilting + 0.7 * speed)
        slack, error = (slip.size + blur) * brevity**2, np.log([norm(motion.gravity) / GRAVITY + 1e-3])
        self._add("drift", _constant([motion.drift], 0.02, 0.5), self.robot.gyro_bias * brevity**2 + slack)
        self._add("gravity", _constant([error], usual.GRAVITY, 1.0), usual.GRAVITY * brevity + 0.2 * slack)

    def _uprightness(self, brevity: float) -> None:
        """The robot has its weight over its centre of pressure, and stands on level ground.

        A push or a payload breaks the first and a slope the second, so they count as far as they agree. Neither
        holds for a robot that sits or hangs, so it must be seen to step, or to have its weight on its feet.
        """
        motion, known = self.motion, self.weighted or self.motion.stepping
        imbalance, weights, self.height, breadth = motion.balance()
        self.balance = weights @ imbalance / (weights.sum() + 1e-9)
        self.slope = motion.imu_up - motion.ground(self.robot.flat, motion.imu_up - self.balance)
        noise = usual.LEAN * (1.0 + self.speed)
        tolerance = noise * brevity + float(norm(self.balance - self.slope))
        if not self.robot.flat:  # Then the two are hardly independent.
            tolerance += usual.LEAN + 0.5 * (not self.weighted) * breadth / (self.height + 1e-3)
        self._add("lean", _constant([known * self.balance, known * self.slope], noise, 1.5), tolerance)
        sway = Residual((imbalance - self.balance)[:, None], weights[:, None] * self.weighted, 0.005)
        self._add("sway", sway, usual.LEAN * (0.5 + 1.5 * self.speed))


def fit_of(robot: Robot, window: Window, like: Motion | None = None) -> Work[Fit]:
    """What the window shares with that of `like` is not worked out again."""
    if like and window.joints is like.window.joints and window.imu is like.window.imu:
        shape = like.shape
    else:
        shape = yield from robot.linkage.shape(window.joints, window.imu, like.shape if like else None)
    same_gyro = like and window.delta_angle is like.window.delta_angle
    fit = Fit(
        robot,
        (
            yield from Motion(
                window, shape, like.attitude if like and same_gyro else attitude_of(window)
            ).fit()
        ),
    )
    yield
    return fit


def typical(sizes: Array, weights: Array) -> float:
    """A mean over time that a brief skid hardly raises, and then the RMS over the feet."""
    stance = weights.sum(axis=0)
    means = ((np.sqrt(sizes) * weights).sum(axis=0) / (stance + 1e-9)) ** 2
    return float(np.sqrt(means**2 @ stance / (stance.sum() + 1e-9)))


def _constant(vectors: list[Array], noise: float, importance: float) -> Residual:
    return Residual(np.array(vectors)[:, None], np.ones((len(vectors), 1)), noise, importance)
