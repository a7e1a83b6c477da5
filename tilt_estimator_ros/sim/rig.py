"""The closed loop: physics -> noisy sensors -> estimator -> stabiliser -> servos."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..core.estimate import Status
from ..core.estimator import Estimator
from ..errors import TiltEstimatorError
from ..model.urdf_file import read_urdf
from ..model.vectors import GRAVITY
from ..settings.parameters import Parameters
from .body import Body, Motion
from .gait import Gait
from .physics import Sensors, Truth, World
from .recording import Recording
from .stabiliser import Stabiliser

CONTROL_RATE = 200.0  # Hz, or the nearest that the sensors' rate allows
PUSH_TIME = 0.1  # s
FALLEN = math.radians(45)  # the base this far from upright ends a run


@dataclass(frozen=True)
class Conditions:
    """What a user may vary. The noise is the paper's: standard deviations a sample."""

    seed: int = 0
    rate: float = 1000.0  # Hz, of every sensor
    gyro_noise: float = 0.02  # rad/s
    accel_noise: float = 0.5  # m/s^2
    gyro_bias: float = 0.0  # rad/s, on each axis
    friction: float = 1.0

    def __post_init__(self) -> None:
        limits = {
            "seed": (0, 2**32 - 1),
            "rate": (100, 2000),
            "gyro_noise": (0, 1),
            "accel_noise": (0, 10),
            "gyro_bias": (-1, 1),
            "friction": (0.01, 2),
        }
        for name, (low, high) in limits.items():
            value = getattr(self, name)
            if not low <= value <= high:
                raise TiltEstimatorError(
                    f"--{name.replace('_', '-')} must be from {low} to {high}, not {value}"
                )


@dataclass(frozen=True)
class Push:
    """A force on the base's centre of mass that lasts `PUSH_TIME`."""

    time: float  # s
    force: tuple[float, float, float]  # N, world frame


@dataclass(frozen=True)
class Experiment:
    """A robot, what it is asked to do, and what is done to it."""

    parameters: Parameters
    gait: Gait
    duration: float  # s
    bushes: bool = True  # the ankles bend
    pushes: tuple[Push, ...] = ()
    feedback: bool = True  # without it the servos just follow the plan


@dataclass(frozen=True, eq=False)
class Run:
    """What happened."""

    recording: Recording
    exact: Recording  # the same, less the IMU's noise and bias
    imu_velocity: np.ndarray  # (N, 3): the IMU's true velocity in its own frame, m/s
    fell_at: float | None  # s


def run_experiment(experiment: Experiment, conditions: Conditions) -> Run:
    """Simulate until the experiment's end, or until the robot has fallen."""
    parameters, rate = experiment.parameters, conditions.rate
    urdf = read_urdf(parameters["urdf"], parameters["urdf_arguments"])
    body = Body(urdf, parameters)
    world = World(urdf, parameters, body.joint_names, rate, conditions.friction, experiment.bushes)
    estimator = Estimator(urdf, parameters)
    hold = max(1, round(rate / CONTROL_RATE))  # samples in a control tick
    stabiliser = Stabiliser(body, experiment.gait.omega, hold / rate)

    count = round(experiment.duration * rate)
    time = np.arange(count + hold) / rate
    plan, bases, postures = Motion(body, experiment.gait).at(time)
    yaws = plan.base_rpy[:, 2]
    desired_forces = plan.shares * body.mass * (GRAVITY + plan.com_acceleration[:, 2:])
    pushes = np.zeros((len(time), 3))
    for push in experiment.pushes:
        pushes[round(push.time * rate) : round((push.time + PUSH_TIME) * rate)] += push.force
    noise = np.random.default_rng(conditions.seed).standard_normal((count, 2, 3))
    gyro_errors = conditions.gyro_bias + conditions.gyro_noise * noise[:, 0]
    accel_errors = conditions.accel_noise * noise[:, 1]

    world.place(bases[0], postures[0])
    targets, slope = postures[0], np.zeros_like(postures[0])
    log: list[tuple[Sensors, Truth]] = []
    balancing, fell_at = False, None
    for row in range(count):
        targets = targets + slope
        exact, truth = world.step(targets, pushes[row])
        felt = replace(exact, gyro=exact.gyro + gyro_errors[row], accel=exact.accel + accel_errors[row])
        log.append((exact, truth))
        x, y, _, _ = truth.orientation_xyzw
        if 1 - 2 * (x * x + y * y) < math.cos(FALLEN):
            fell_at = float(time[row])
            break

        if experiment.feedback:
            estimate = estimator.step(
                time[row], felt.gyro, felt.accel, felt.joints, felt.wrenches, desired_forces[row], yaws[row]
            )
            balancing = balancing or estimate.status is not Status.CONVERGING
        if row % hold == 0:
            goal = postures[row + hold].copy()
            if balancing:
                stabiliser.update(plan.row(row), estimate, felt.joints, felt.wrenches)
                goal[body.legs] = stabiliser.leg_angles(plan.row(row + hold), bases[row + hold])
            slope = (goal - targets) / hold

    signals = {
        name: np.array([getattr(sample, name) for sample in samples])
        for samples in zip(*log, strict=True)
        for name in vars(samples[0])
    }
    imu_velocity, kept = signals.pop("imu_velocity"), slice(len(log))
    clean = Recording(
        urdf,
        parameters,
        body.joint_names,
        time[kept],
        desired_forces=desired_forces[kept],
        yaw=yaws[kept],
        **signals,
    )
    noisy = replace(clean, gyro=clean.gyro + gyro_errors[kept], accel=clean.accel + accel_errors[kept])
    return Run(noisy, clean, imu_velocity, fell_at)
