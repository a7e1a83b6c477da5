"""The robot on stilts runs, flips and lies down. Its flights are ballistic, and its truth is exact."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.transform import Rotation
from stilts import HEIGHT, G, Motion, column, smooth

BACK = 0.15
"""The radius of the ball that is its pelvis."""


def thrust(t, start, duration):
    """A pulse of acceleration that gives 1 m/s: the distance that it has added by the time t."""
    x = np.clip((t - start) / duration, 0.0, 1.0)
    pulse = duration * (x * x / 2 + (np.cos(2 * np.pi * x) - 1) / (4 * np.pi**2))
    return pulse + np.maximum(t - start - duration, 0.0)


def fall(t, start, end):
    """The distance that gravity has added, if it acts between these times."""
    inside = np.clip(t, start, end) - start
    return -G * inside * (inside / 2 + np.maximum(t - end, 0.0))


class Acrobat(Motion):
    """The feet's forces are those that its motion takes, and its telescopic legs report them as efforts."""

    def sample(self):
        run = super().sample()
        loads = np.linalg.norm(run.wrenches, axis=2)
        shares = loads / np.maximum(loads.sum(axis=1, keepdims=True), 1e-9) * self.on_feet(run.time)[:, None]
        efforts, force = np.zeros_like(run.joints), self.mass * run.accel
        for index, (name, _) in enumerate(self.feet):
            turn = run.rotation.inv() * self.foot(index, run.time)[1]
            run.wrenches[:, index, :3] = turn.inv().apply(shares[:, [index]] * force)
            efforts[:, [run.names.index(f"{name}_{axis}") for axis in "xyz"]] = -shares[:, [index]] * force
        ball = f'<collision><geometry><sphere radius="{BACK}"/></geometry></collision></link>'
        return replace(
            run, efforts=efforts, urdf=run.urdf.replace("</inertial></link>", f"</inertial>{ball}")
        )

    def on_feet(self, t):
        return 1.0 + 0.0 * t


@dataclass
class Sprint(Acrobat):
    """Gathers 3 m/s. From 2 s after it sets off, it is in free fall whenever no foot is down: 40% of the time."""

    period: float = 0.7
    duty: float = 0.3
    speed: float = 3.0

    def base(self, t):
        position, rotation = super().base(t)
        step, stance = self.period / 2, self.duty * self.period
        within = (t - self.stand) % step
        bounce = G * (step * thrust(within, 0.0, stance) - within**2 / 2 - within * (step - stance) / 2)
        position[:, 2] = HEIGHT + smooth((t - self.stand) / 2) * bounce
        return position, rotation


@dataclass
class Flip(Acrobat):
    """Crouches at 3 s, jumps at 3.8 s, turns over once in 0.7 s of flight, and lands 0.7 m further on."""

    stand: float = 99.0
    OFF, FLIGHT, PUSH, LAND = 3.8, 0.7, 0.2, 0.1

    def base(self, t):
        start, down = self.OFF - self.PUSH, self.OFF + self.FLIGHT
        up, away = thrust(t, start, self.PUSH), thrust(t, down, self.LAND)
        jump = fall(t, self.OFF, down) + G * self.FLIGHT / 2 * (up + away)
        left = G * self.FLIGHT / 4 * (self.PUSH - self.LAND)  # It is caught higher than it crouched.
        z = HEIGHT + jump - 0.3 * smooth((t - 3.0) / 0.6) + (0.3 - left) * smooth(t - down - self.LAND)
        angle = 2 * np.pi * smooth((t - self.OFF) / self.FLIGHT)
        return column(up - away, 0.0, z), Rotation.from_rotvec(column(0.0, angle, 0.0))

    def foot(self, index, t):
        position, rotation = self.base(t)
        down, side = self.OFF + self.FLIGHT, self.feet[index][1][1]
        x = np.where(t > self.OFF + self.FLIGHT / 2, self.FLIGHT + (self.PUSH + self.LAND) / 2, 0.0)
        tucked = (smooth((t - self.OFF) / 0.15) * smooth((down - t) / 0.15))[:, None]
        place = (1 - tucked) * column(x, side, 0.0) + tucked * (position + rotation.apply([0.1, side, -0.4]))
        return place, rotation, 1.0 * ((t < self.OFF) | (t > down))


@dataclass
class LieDown(Acrobat):
    """Sits down by 4 s, rolls onto its back and rocks with its feet kicking, and is up again at 12 s."""

    stand: float = 99.0

    def lying(self, t):
        return smooth((t - 4.5) / 1.5) * smooth((10.0 - t) / 1.5)

    def on_feet(self, t):
        return 1.0 - smooth((t - 4.0) / 0.3) * smooth((10.5 - t) / 0.3)

    def base(self, t):
        low = smooth((t - 2.0) / 2.0) * smooth((12.5 - t) / 2.0)
        angle = -self.lying(t) * (1.4 + 0.3 * np.sin(3 * t))
        position = column(BACK * angle, 0.0, HEIGHT - low * (HEIGHT - BACK))
        return position, Rotation.from_rotvec(column(0.0, angle, 0.0))

    def foot(self, index, t):
        lying, kick = self.lying(t), np.sin(5 * t + np.pi * index)
        place = column(lying * (0.4 + 0.1 * kick), self.feet[index][1][1], lying * (0.4 + 0.1 * kick))
        return place, self.base(t)[1], 1.0 + 0.0 * t
