"""The gait generator: footsteps, the load on each foot, and a centre of mass that agrees with them.

Everything is in the world frame, whose origin is on the ground between the feet at the start. Axes of
length 2 run over the left and the right foot. Every trajectory has a continuous acceleration.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import make_interp_spline
from scipy.signal import lfilter

from ..errors import TiltEstimatorError
from ..model.vectors import GRAVITY
from .rotations import Y, Z, rotate, turn_about

STEP_LENGTH = 0.16  # m
STEP_PERIOD = 0.8  # s
SWING_TIME = 0.6  # s
SWING_HEIGHT = 0.04  # m
SHIFT_TIME = 1.0  # s, to move the weight onto the first foot, and off the last one
MAX_TURN = 0.3  # rad a step
LEAN_TIME = 2.0  # s, forward and back
GRID = 0.01  # s, between the knots of the splines

_COP_AHEAD = 0.015  # m, from under the ankle, when standing
_COP_TRAVEL = 0.02  # m, to each side of that, from heel to toe


@dataclass(frozen=True)
class Ground:
    """What the robot walks on. The default is level, and grips."""

    slope: float = 0.0  # rad, uphill along the world's x
    stair: float = 0.0  # m, by which each foothold is above the last. Nothing collides with a stair's edge.
    slip: float = 0.0  # m, by which each foot skids ahead as it takes the load

    def __post_init__(self) -> None:
        for name, limit in (("slope", 0.25), ("stair", 0.15), ("slip", 0.05)):  # what the legs can reach
            if not abs(value := getattr(self, name)) <= limit:
                raise TiltEstimatorError(f"a {name} of {value} is beyond the limit of {limit}")

    @property
    def rotation(self) -> np.ndarray:
        """From the frame of the slope to the world's."""
        return turn_about(Y, np.array(-self.slope))


LEVEL = Ground()


@dataclass(frozen=True)
class Reference:
    """What the planner asks for at N times, in m, s and rad."""

    com: np.ndarray  # (N, 3)
    com_velocity: np.ndarray  # (N, 3)
    com_acceleration: np.ndarray  # (N, 3)
    zmp: np.ndarray  # (N, 3): the mean of `cops` weighted by `shares`
    cops: np.ndarray  # (N, 2, 3)
    shares: np.ndarray  # (N, 2): each foot's part of the load
    soles: np.ndarray  # (N, 2, 3)
    sole_yaws: np.ndarray  # (N, 2)
    sole_rotations: np.ndarray  # (N, 2, 3, 3)
    base_rpy: np.ndarray  # (N, 3)
    chest: np.ndarray  # (N, 2): yaw and pitch, from the pelvis
    arm_swing: np.ndarray  # (N,): the left shoulder's pitch from rest, and minus the right's

    def row(self, index: int) -> "Reference":
        """The reference at one of the times: every array loses its first axis."""
        return Reference(**{name: values[index] for name, values in vars(self).items()})


def ease(times: np.ndarray, knots: ArrayLike, values: ArrayLike) -> np.ndarray:
    """Go through `values` at the times `knots`, with no velocity or acceleration at any of them."""
    at, through = np.asarray(knots, float), np.asarray(values, float)
    index = (np.searchsorted(at, times) - 1).clip(0, len(at) - 2)
    s = ((times - at[index]) / (at[index + 1] - at[index])).clip(0, 1)
    s = (s**3 * (10 - 15 * s + 6 * s**2)).reshape(-1, *[1] * (through.ndim - 1))
    return through[index] + s * (through[index + 1] - through[index])


class Gait:
    """Stand until `start`, then take `steps` steps or lean the chest, then stand again.

    `turn` is in rad a step, to the left. `lean` is how far the chest bends forward, in rad. `sway` scales
    the rocking of the pelvis, chest and arms in the walk. The last step brings the feet side by side.
    """

    def __init__(
        self,
        start: float,
        steps: int = 0,
        turn: float = 0.0,
        lean: float = 0.0,
        sway: float = 1.0,
        com_height: float = 0.78,
        stance_width: float = 0.19,
        ground: Ground = LEVEL,
    ) -> None:
        if not abs(turn) <= MAX_TURN:
            raise TiltEstimatorError(f"a turn of {turn:.2f} rad a step is over the limit of {MAX_TURN}")
        self.start = start
        self.length = STEP_LENGTH * max(0, steps - 1)  # m, along the path
        self.com_height = com_height
        self.omega = float(np.sqrt(GRAVITY / com_height))  # 1/s, of the inverted pendulum
        self._lean, self._ground = lean, ground
        self._sway = sway if steps else 0.0
        self._lifts = start + SHIFT_TIME + STEP_PERIOD * np.arange(steps)
        last_landing = self._lifts[-1] + SWING_TIME if steps else start + SHIFT_TIME + GRID
        self.end = max(last_landing + SHIFT_TIME, start + LEAN_TIME)  # s: at rest from here on
        self._envelope = [start, start + SHIFT_TIME, last_landing, self.end]
        self._plan_steps(steps, turn, stance_width)
        self._plan_com()

    def at(self, times: np.ndarray) -> Reference:
        """The reference at any times, in s."""
        moving = (times > self.start) & (times < self.end)
        inside = times.clip(self.start, self.end)
        com = self._com(inside)
        velocity, acceleration = (self._com(inside, order) * moving[:, None] for order in (1, 2))
        force = acceleration + np.array([0.0, 0.0, GRAVITY])
        soles, yaws, shares, cops = self._feet(times)
        nominal, normal = (shares[..., None] * cops).sum(axis=1), self._ground.rotation[:, Z]
        zmp = com - force * ((com - nominal) @ normal / (force @ normal))[:, None]
        # Starting from rest, and coming to rest, takes a little more than the nominal pressure pattern.
        cops += (zmp - nominal)[:, None]
        size, phase = self._rhythm(times)
        roll, pitch = 0.025 * size * np.sin(phase), size * (0.02 + 0.012 * np.sin(2 * phase))
        bend = ease(times, self.start + LEAN_TIME * np.array([0, 0.5, 1]), [0, self._lean, 0])
        return Reference(
            com=com,
            com_velocity=velocity,
            com_acceleration=acceleration,
            zmp=zmp,
            cops=cops,
            shares=shares,
            soles=soles,
            sole_yaws=yaws,
            sole_rotations=self._ground.rotation @ turn_about(Z, yaws),
            base_rpy=np.column_stack([roll, pitch, yaws.mean(axis=1)]),
            chest=np.column_stack(
                [-0.06 * size * np.cos(phase), bend + size * (0.08 + 0.015 * np.cos(2 * phase))]
            ),
            arm_swing=-0.2 * size * np.cos(phase),
        )

    def _plan_steps(self, steps: int, turn: float, stance_width: float) -> None:
        """Set the knots at which a foot leaves or meets the ground, and the feet's state at each."""
        sides = np.array([0.5, -0.5]) * stance_width
        poses = np.array([[0.0, side, 0.0, 0.0] for side in sides])  # x, y, z and yaw, in the slope's frame
        centre, heading, ahead = np.zeros(3), 0.0, np.array([1.0, 0.0, 0.0])
        knots = [(self.start, poses.copy(), 0.5, np.zeros(2))]  # time, poses, left share, CoP travel
        for step, lift in enumerate(self._lifts):
            swing = step % 2
            travel = np.where(np.arange(2) == swing, _COP_TRAVEL, -_COP_TRAVEL)
            if step == 0:
                knots.append((lift - SHIFT_TIME / 2, *knots[0][1:]))
            else:
                poses[1 - swing, :3] += self._ground.slip * ahead
            knots.append((lift, poses.copy(), float(swing), travel))
            if step < steps - 1:
                heading += turn
                ahead = np.array([np.cos(heading), np.sin(heading), 0.0])
                centre = centre + STEP_LENGTH * ahead + [0.0, 0.0, self._ground.stair]
            poses[swing] = *(centre + sides[swing] * np.array([-ahead[1], ahead[0], 0.0])), heading
            knots.append((lift + SWING_TIME, poses.copy(), float(swing), -travel))
        knots.append((self.end - SHIFT_TIME / 2, poses, 0.5, np.zeros(2)))
        self._knots, self._poses, self._left_share, self._travel = map(np.array, zip(*knots, strict=True))

    def _feet(self, times: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """The soles, their yaws, their shares of the load and their nominal centres of pressure."""
        poses = ease(times, self._knots, self._poses)
        soles, yaws = poses[..., :3], poses[..., 3]
        ahead = _COP_AHEAD + ease(times, self._knots, self._travel)
        cops = soles + ahead[..., None] * np.stack([np.cos(yaws), np.sin(yaws), 0 * yaws], axis=-1)
        if len(self._lifts):
            step = (np.searchsorted(self._lifts, times) - 1).clip(0)
            s = ((times - self._lifts[step]) / SWING_TIME).clip(0, 1)
            soles[np.arange(len(times)), step % 2, 2] += SWING_HEIGHT * (4 * s * (1 - s)) ** 3
        left = ease(times, self._knots, self._left_share)
        slope = self._ground.rotation
        return rotate(slope, soles), yaws, np.column_stack([left, 1 - left]), rotate(slope, cops)

    def _rhythm(self, times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The size of the body's sway, and its phase, which advances by pi a step."""
        size = ease(times, self._envelope, [0, self._sway, self._sway, 0])
        return size, np.pi * (times - self.start - SHIFT_TIME) / STEP_PERIOD

    def _plan_com(self) -> None:
        """Solve c - c'' / omega^2 = zmp for its bounded solution: the ZMP, low-passed both ways in time."""
        margin = 2.0
        times = np.arange(self.start - margin, self.end + margin, GRID)
        _, _, shares, cops = self._feet(times)
        zmp = (shares[..., None] * cops).sum(axis=1)
        pole = np.exp(-self.omega * GRID)
        com = zmp
        for _ in range(2):
            com = (com[0] + lfilter([1 - pole], [1, -pole], com - com[0], axis=0))[::-1]
        rest = np.where((times < self._envelope[1])[:, None], zmp[0], zmp[-1])
        com = rest + ease(times, self._envelope, [0, 1, 1, 0])[:, None] * (com - rest)
        size, phase = self._rhythm(times)
        # The knees bend further where one foot is above the other, so that the lower one stays in reach.
        crouch = abs(self._ground.stair) + 0.3 * abs(self._ground.slope)
        com[:, 2] += self.com_height - crouch - 0.003 * size * np.cos(2 * phase + 0.8)
        self._com = make_interp_spline(times, com, k=5)
