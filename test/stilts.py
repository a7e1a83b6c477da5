"""A robot on telescopic legs, whose joints follow in closed form from any motion of its base and feet.

It shares no code with the package, so it is an independent truth for flight, slip, point feet and odd mountings.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.transform import Rotation

from tilt_estimator_ros import Estimator, Parameters

G = 9.80665
HEIGHT = 0.8
CHEST = np.array([0.0, 0.0, 0.3])
IMU_ON_CHEST = np.array([-0.1, 0.02, 0.15])
LEG = [("x", "prismatic", "1 0 0"), ("y", "prismatic", "0 1 0"), ("z", "prismatic", "0 0 1")]
LEG += [("yaw", "continuous", "0 0 1"), ("pitch", "revolute", "0 1 0"), ("roll", "revolute", "1 0 0")]
BIPED = {"left_foot": (0.0, 0.1, 0.0), "right_foot": (0.0, -0.1, 0.5)}  # x, y, phase
QUADRUPED = {
    "fl": (0.3, 0.15, 0.0),
    "fr": (0.3, -0.15, 0.5),
    "hl": (-0.3, 0.15, 0.5),
    "hr": (-0.3, -0.15, 0.0),
}


def urdf(feet=BIPED, mass=60.0):
    def child(parent, link, joint, kind, axis, xyz="0 0 0"):
        return (
            f'<link name="{link}"/><joint name="{joint}" type="{kind}"><parent link="{parent}"/>'
            f'<child link="{link}"/><origin xyz="{xyz}"/><axis xyz="{axis}"/></joint>\n'
        )

    text = f'<robot name="stilts">\n<link name="pelvis"><inertial><mass value="{mass}"/></inertial></link>\n'
    text += child("pelvis", "chest", "waist", "revolute", "0 1 0", "0 0 0.3")
    text += child("chest", "head", "neck", "revolute", "0 0 1", "0 0 0.3")
    for foot in feet:
        parent = "pelvis"
        for name, kind, axis in LEG:
            link = foot if name == "roll" else f"{foot}_{name}_link"
            text += child(parent, link, f"{foot}_{name}", kind, axis)
            parent = link
    return text + "</robot>\n"


def smooth(x):
    x = np.clip(x, 0.0, 1.0)
    return x**3 * (10 - 15 * x + 6 * x * x)


def column(*parts):
    return np.stack(np.broadcast_arrays(*parts), axis=-1)


@dataclass
class Motion:
    """Stands until `stand`, then gathers way over a second."""

    duration: float = 6.0
    rate: float = 400.0
    stand: float = 1.5
    speed: float = 0.3
    turn_rate: float = 0.0
    heading: float = 0.0
    period: float = 1.2
    duty: float = 0.62
    feet: tuple = tuple(BIPED.items())
    mass: float = 60.0
    chest: bool = False
    mounting: tuple = (0.0, 0.0, 0.0)
    foot_roll: float = 0.0  # how far a foot pivots on its contact point: a flexing ankle, or a point foot
    slip: tuple = (0.0, 0.0, 0.0)  # start, duration and distance of a slide of the first foot
    twist_rate: float = 0.0  # a slow turn of the pelvis over still feet
    hang: float = 0.0  # until then it swings in the air, and is lowered

    def effort(self, t):
        return smooth(t - self.stand)

    def path(self, t):
        x = np.clip(t - self.stand, 0.0, 1.0)
        moving = x**4 * (2.5 - 3 * x + x * x) + np.maximum(t - self.stand - 1.0, 0.0)
        half = 0.5 * self.turn_rate * moving
        chord = self.speed * moving * np.sinc(half / np.pi)
        along = self.heading + half
        return column(chord * np.cos(along), chord * np.sin(along), 0.0), along + half

    def lifted(self, t):
        return 0.05 * (1 - smooth(t - self.hang + 1.0)) if self.hang else 0.0 * t

    def base(self, t):
        centre, yaw = self.path(t)
        effort, phase = self.effort(t), 2 * np.pi * ((t - self.stand) / self.period - self.duty / 2)
        size, lifted = effort * min(1.0, self.period**2), self.lifted(t)
        sway = column(lifted * np.sin(2 * t), 0.03 * size * np.cos(phase), 0.01 * size * np.cos(2 * phase))
        position = (
            centre + Rotation.from_rotvec(column(0, 0, yaw)).apply(sway) + column(0, 0, HEIGHT + lifted)
        )
        yaw = yaw + 0.05 * size * np.sin(phase) + self.twist_rate * t
        angles = column(yaw, 0.03 + 0.03 * size * np.sin(2 * phase), 0.05 * size * np.cos(phase))
        return position, Rotation.from_euler("ZYX", angles)

    def waist(self, t):
        return 0.4 + 0.2 * self.effort(t) * np.sin(1.7 * t)

    def imu(self, t):
        position, rotation = self.base(t)
        if self.chest:
            chest = rotation * Rotation.from_rotvec(column(0, self.waist(t), 0))
            position, rotation = position + rotation.apply(CHEST) + chest.apply(IMU_ON_CHEST), chest
        return position, rotation * Rotation.from_euler("xyz", self.mounting)

    def foot(self, index, t):
        """Position, rotation, and a weight that is 0 in the air."""
        x, y, offset = self.feet[index][1]
        cycles = np.maximum((t - self.stand) / self.period + offset, 0.0)
        step, within = np.floor(cycles), cycles % 1.0
        swing = np.clip((within - self.duty) / (1 - self.duty), 0.0, 1.0) * (t > self.stand)

        def foothold(n):
            centre, yaw = self.path(
                np.where(n > 0, self.stand + (n - offset + self.duty / 2) * self.period, -1e3)
            )
            return centre + Rotation.from_rotvec(column(0, 0, yaw)).apply([x, y, 0.0]), yaw

        (start, yaw0), (end, yaw1) = foothold(step), foothold(step + 1)
        blend = smooth(swing)
        position = start + blend[:, None] * (end - start) + column(0, 0, 0.05 * np.sin(np.pi * swing) ** 3)
        position += column(self.lifted(t) * np.sin(2 * t), 0, self.lifted(t))
        if index == 0 and self.slip[1]:
            position[:, 1] += self.slip[2] * smooth((t - self.slip[0]) / self.slip[1])
        roll = self.foot_roll * (1 + self.effort(t) * np.sin(2 * np.pi * cycles))
        rotation = Rotation.from_euler("ZYX", column(yaw0 + blend * (yaw1 - yaw0), roll, 0.2 * roll))
        ramp = max(self.duty - 0.5, 0.03)
        weight = np.where(step > 0, smooth(within / ramp), 1.0) * smooth((self.duty - within) / ramp)
        return (
            position,
            rotation,
            np.where(t > self.stand, weight, 1.0) * smooth((t - self.hang) / 0.2 if self.hang else 1),
        )

    def sample(self):
        t, h = np.arange(round(self.duration * self.rate)) / self.rate, 1e-4
        (p0, r0), (p, r), (p1, r1) = (self.imu(t + shift) for shift in (-h, 0.0, h))
        position, rotation = self.base(t)
        joints, names, forces = [column(self.waist(t), 0.0)], ["waist", "neck"], []
        feet = [self.foot(index, t) for index in range(len(self.feet))]
        total = np.maximum(sum(weight for _, _, weight in feet), 0.5) * min(1.0, 2 * self.duty)
        for (name, _), (place, turn, weight) in zip(self.feet, feet, strict=True):
            joints += [rotation.inv().apply(place - position), (rotation.inv() * turn).as_euler("ZYX")]
            names += [f"{name}_{part}" for part, _, _ in LEG]
            forces.append(turn.inv().apply(column(0, 0, self.mass * G * weight / total)))
        values = {"feet": [name for name, _ in self.feet], "imu.rpy": self.mounting}
        if self.chest:
            values |= {"imu.frame": "chest", "imu.xyz": IMU_ON_CHEST}
        return Run(
            urdf(dict(self.feet), self.mass),
            Parameters(values),
            names,
            t,
            gyro=(r0.inv() * r1).as_rotvec() / (2 * h),
            accel=r.inv().apply((p0 - 2 * p + p1) / h**2 + [0, 0, G]),
            joints=np.hstack(joints),
            wrenches=np.concatenate([np.stack(forces, 1), np.zeros((len(t), len(feet), 3))], axis=2),
            position=position,
            rotation=rotation,
            velocity=rotation.inv().apply(self.base(t + h)[0] - self.base(t - h)[0]) / (2 * h),
            tilt=r.inv().apply([0, 0, 1]),
            imu_velocity=r.inv().apply(p1 - p0) / (2 * h),
        )


@dataclass
class Run:
    """Sensor signals, then the truth."""

    urdf: str
    parameters: Parameters
    names: list
    time: np.ndarray
    gyro: np.ndarray
    accel: np.ndarray
    joints: np.ndarray
    wrenches: np.ndarray
    position: np.ndarray
    rotation: Rotation
    velocity: np.ndarray
    tilt: np.ndarray
    imu_velocity: np.ndarray
    efforts: np.ndarray | None = None

    def noisy(self, gyro=0.002, accel=0.05, bias=0.0, encoders=0.0, force=0.0, seed=0, accel_bias=0.0):
        random = np.random.default_rng(seed)
        run = replace(
            self,
            gyro=self.gyro + random.normal(bias, gyro, self.gyro.shape),
            accel=self.accel + random.normal(accel_bias, accel, self.accel.shape),
            joints=self.joints + random.normal(0, encoders, self.joints.shape),
            wrenches=self.wrenches
            + random.normal(0, force, self.wrenches.shape) * [1, 1, 1, 0.05, 0.05, 0.05],
        )
        if self.efforts is not None:
            run.efforts = self.efforts + random.normal(0, force, self.efforts.shape)
        return run

    def estimate(self, overrides=None, first_tilt=None, start=0, **inputs):
        """Run the library. `inputs` are further arguments of `step`, with a row for each sample."""
        estimator = Estimator(self.urdf, self.parameters.updated(overrides or {}))
        estimator.reset(first_tilt)
        order = [self.names.index(name) for name in estimator.joint_names]
        joints = self.joints[:, order]
        inputs |= {} if self.efforts is None else {"efforts": self.efforts[:, order]}
        rows = zip(self.time.tolist(), self.gyro, self.accel, joints, self.wrenches, strict=True)
        steps = [(row, {key: each[i] for key, each in inputs.items()}) for i, row in enumerate(rows)]
        return Result(self, [estimator.step(*row, **more) for row, more in steps[start:]], slice(start, None))


class Result:
    """Estimates, and their errors against the rows `rows` of a run."""

    def __init__(self, run, estimates, rows):
        self.run, self.estimates, self.rows = run, estimates, rows
        self.time = run.time[rows]

    def __getitem__(self, name):
        return np.array([getattr(estimate, name) for estimate in self.estimates])

    @property
    def tilt_deg(self):
        return degrees_between(self["tilt"], self.run.tilt[self.rows])

    @property
    def velocity_error(self):
        return self["linear_velocity"] - self.run.velocity[self.rows]

    @property
    def position_error(self):
        return np.linalg.norm(self["position"] - self.run.position[self.rows], axis=1)

    @property
    def heading_deg(self):
        error = Rotation.from_quat(self["orientation_xyzw"]) * self.run.rotation[self.rows].inv()
        return np.degrees(error.as_rotvec()[:, 2])

    def between(self, start, end=np.inf):
        return (self.time >= start) & (self.time < end)

    def statuses(self, start, end=np.inf):
        return {status.value for status in self["status"][self.between(start, end)]}


def degrees_between(a, b):
    return np.degrees(np.arctan2(np.linalg.norm(np.cross(a, b), axis=-1), np.sum(a * b, axis=-1)))


def rms(values):
    return float(np.sqrt(np.mean(np.square(values))))
