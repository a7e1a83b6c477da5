"""The motion that a window describes, in the frame that its gyro holds still.

A loaded foot stands still, so the legs give the IMU's velocity v. The accelerometer's integral is v plus gravity's,
so the two differ by a straight line in time, which a gyro's bias bends a little. That curve is fitted, and its slope
is the vertical. Nothing here depends on the estimate, but for which feet are down.
"""

import numpy as np

from ..core.filter.blocks import solve
from .arrays import Array, Work, applied, norm, rotation, unit, vee
from .linkage import Shape
from .tolerances import CARRIED, STILL
from .window import GROUP, Window

EDGE = 2
"""So many rows after a foot lands and before it lifts are left out: it rolls and skids then."""
PIECE = 5
"""Balance is taken over so many groups, in which the limbs' changes of momentum mostly cancel."""


def attitude_of(window: Window) -> Array:
    """The gyro's rotation at each row, since the window began."""
    attitude, stride = rotation(window.delta_angle), 1
    while stride < len(attitude):
        attitude[stride:] = attitude[:-stride] @ attitude[stride:]
        stride *= 2
    return attitude


class Motion:
    """Arrays that belong to the feet have the axes (group, foot)."""

    def __init__(self, window: Window, shape: Shape, attitude: Array) -> None:
        self.window, self.shape, self.attitude, self._dt = window, shape, attitude, window.dt[1:, None]

    def fit(self, drifting: bool = True) -> Work["Motion"]:
        """Unless it is `drifting`, the gyro has no bias left."""
        window, attitude, dt = self.window, self.attitude, self._dt
        midway = 0.5 * (attitude[1:] + attitude[:-1])
        turned, gained = applied(midway, window.delta_angle[1:]), applied(midway, window.delta_velocity[1:])
        self._soles = soles = attitude[:, None] @ self.shape.soles[..., :3, :]
        self.stance, self._points = window.stance, window.points
        if window.assumed:
            self.stance = _lowest(window, soles[..., 3], unit(gained.sum(axis=0)))
            self._points = 0.0 * window.points
        change = (soles[1:] - soles[:-1]) / dt[..., None, None]
        velocity = -applied(change[..., :3], 0.5 * (self._points[1:] + self._points[:-1])) - change[..., 3]
        spin = vee(change[..., :3] @ soles[:-1, :, :, :3].swapaxes(2, 3))
        time, self._settled = np.cumsum(dt, axis=0) - 0.5 * dt, _settled(self.stance) * dt
        if window.turning_term and (down := self._settled.any(axis=1)).any():
            weights = self._settled[down]
            by_legs = np.einsum("nf,nfi->in", weights, velocity[down]) / weights.sum(axis=1)
            gained += np.cross(turned, np.hstack([np.interp(time, time[down, 0], each) for each in by_legs]))
        self._integral = integral = np.cumsum(gained, axis=0) - 0.5 * gained
        yield

        time -= time.mean()
        common = np.hstack([integral, turned / dt, time**0, time, drifting * time**2, gained / dt])
        table = np.concatenate([velocity, spin, np.repeat(common[:, None], soles.shape[1], axis=1)], axis=2)
        self.weights = grouped(self._settled)
        """The stance time, in s."""
        means = grouped(self._settled[..., None] * table) / (self.weights[..., None] + 1e-12)
        self.velocity, self.spin, self.integral, self.gyro, self._powers, self.accel = (
            means[..., i : i + 3] for i in range(0, 18, 3)
        )
        """The IMU's velocity by that leg, the foot's angular velocity, and the IMU's readings."""
        (_, self.gravity, bend), self.slip = self.detrended(self.integral - self.velocity)
        """`slip` is the foot's velocity over the ground."""
        self.up = unit(self.gravity)
        self.drift = 2.0 * (bend - self.up * (bend @ self.up)) / (norm(self.gravity) + 1e-9)
        """How fast gravity's direction turns."""
        self.imu_up = unit(np.einsum("nji,j,n->i", attitude, self.up, window.dt))
        """The mean vertical in the IMU frame."""
        self.stepping = steps(self.stance)
        return self

    def detrended(self, values: Array) -> tuple[Array, Array]:
        """The coefficients of the curve that fits best, and what is left."""
        basis = self._powers.reshape(-1, 3)
        weighted = basis.T * self.weights.ravel()
        curve = solve(weighted @ basis + 1e-9 * np.eye(3), weighted @ values.reshape(-1, 3))
        return curve, values - (basis @ curve).reshape(values.shape)

    def turning(self) -> tuple[Array, Array]:
        """For each group, how fast the loaded feet seem to turn about their midpoint, and with what weight."""
        weights = self.weights[..., None] + 1e-12
        places = grouped(self._settled[..., None] * self._soles[1:, :, :, 3]) / weights
        arms = places - (weights * places).sum(axis=1, keepdims=True) / weights.sum(axis=1, keepdims=True)
        tangents = arms @ np.cross(self.up, np.eye(3))
        inertia = np.einsum("gf,gfi,gfi->g", self.weights, tangents, tangents)[:, None]
        moment = np.einsum("gf,gfi,gfi->g", self.weights, tangents, self.slip)[:, None]
        return (moment / (inertia + 1e-9))[..., None], inertia

    def balance(self) -> tuple[Array, Array, float, float]:
        """The ground pushes from the centre of pressure through the centre of mass.

        Returns for each piece that force's direction less that line's, in the IMU frame, and the stance time.
        Then the mean distances from the centre of pressure to the centre of mass, and to the loaded feet.
        """
        dt, com, stance = self._dt, applied(self.attitude, self.shape.com), self.stance
        places = applied(self._soles[..., :3], self._points) + self._soles[..., 3]
        centre, support = np.einsum("nf,nfi->ni", stance, places), stance.sum(axis=1, keepdims=True)
        lever = (com * support - centre)[1:]
        momentum, swept = grouped(self._integral * dt + com[1:] - com[:-1]) / grouped(dt), grouped(lever * dt)
        sums = momentum, np.cumsum(swept, axis=0) - 0.5 * swept, np.cumsum(grouped(dt * support[1:]))
        force, line, weights = (each[PIECE:] - each[:-PIECE] for each in sums)
        middles = self.attitude[(PIECE + 1) * GROUP // 2 :: GROUP][: len(force)]
        rows, spread = support.sum() + 1e-9, (stance * norm(places - centre[:, None])).sum()
        imbalance = applied(middles.swapaxes(1, 2), unit(force) - unit(line))
        return imbalance, weights, norm(lever).sum() / rows, spread / rows

    def ground(self, flat: bool, guess: Array) -> Array:
        """Its normal in the IMU frame, by flat soles, or by the lines between loaded feet as far as they tell it."""
        soles, weights = self.shape.soles[1:], self._settled
        if flat:
            return unit(np.einsum("nf,nfi->i", weights, soles[..., :3, 2]))
        lines = (soles[:, :, None, :3, 3] - soles[:, None, :, :3, 3]).reshape(-1, 3)
        both = np.sqrt(weights[:, :, None] * weights[:, None]).ravel() / (weights.sum() + 1e-9)
        return unit(solve(lines.T * both @ lines + 0.05**2 * np.eye(3), guess))


def steps(loads: Array) -> bool:
    """Whether each foot carried its part of the robot, and was lifted while another did."""
    total = loads.sum(axis=1, keepdims=True)
    parts = (loads * loads.shape[1] / (total + 1e-12))[total[:, 0] > 0.5 * total.mean()]
    return bool(((parts < 0.1).any(axis=0) & (parts > 0.9).any(axis=0)).all())


def grouped(signal: Array) -> Array:
    """Sums over each group of rows."""
    return np.asarray(signal.reshape(-1, GROUP, *signal.shape[1:]).sum(axis=1))


def _settled(stance: Array) -> Array:
    """For each step from one row to the next, the least weight around it. A window's ends count as edges."""
    least = np.zeros_like(stance[1:])
    count = len(least) - 2 * EDGE
    least[EDGE:-EDGE] = np.minimum.reduce([stance[i : i + count] for i in range(2 * EDGE + 2)])
    return least


def _lowest(window: Window, places: Array, up: Array) -> Array:
    """Equal weights for the lowest foot and those that move as it does, unless the robot is in flight."""
    velocity = np.gradient(places, axis=0) / window.dt[:, None, None]
    lowest = velocity[np.arange(len(places)), (places @ up).argmin(axis=1), None]
    down = norm(velocity - lowest) < STILL + 0.2 * norm(lowest)
    force = norm(window.delta_velocity) / window.dt
    carried = (force >= 0.5 * force.mean()) | (window.measured * window.loads.sum(axis=1) > CARRIED)
    return np.asarray(down / down.sum(axis=1, keepdims=True) * carried[:, None])
