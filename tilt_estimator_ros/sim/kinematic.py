"""A walk with no physics: the HRP model follows the gait exactly, and its sensors are computed from that."""

import math

import numpy as np
import pinocchio as pin
from scipy.spatial.transform import Rotation

from ..errors import TiltEstimatorError
from ..model.urdf_file import read_urdf
from ..model.vectors import GRAVITY
from ..settings.parameter_file import load_parameters
from .body import Body, Motion
from .gait import LEVEL, STEP_PERIOD, Gait, Ground, Reference
from .recording import Recording
from .rotations import Z, from_rpy, rotate, turn_about, unrotate

_HALF_SPAN = 1e-4  # s, of the central differences: their error is about 1e-5 m/s^2
_MID_WALK = -2.9  # s: a start this early leaves the robot on one foot, at full speed, at time 0
_CHUNK = 5000  # samples worked on at once


def kinematic_walk(
    duration: float,
    rate: float = 1000.0,
    stand: float = 1.0,
    turn: float = 0.0,
    *,
    ground: Ground = LEVEL,
    payload: float = 0.0,
) -> Recording:
    """Stand for `stand` s, then walk at 0.2 m/s until `duration` s, turning left by `turn` rad in all.

    The signals are noise-free and agree with each other. The wrenches are those of a point mass at the
    centre of mass, and the efforts are what the legs need to bear them and to move. `stand=0` starts in
    mid-walk, and `stand >= duration` only stands. `payload` is in kg, and the URDF lacks it. The world frame's
    origin is under the base at the first sample, where the base's yaw is 0, and level with the first footholds.
    """
    if not (0 < duration < math.inf and 0 < rate < math.inf and stand >= 0 and payload >= 0):
        raise TiltEstimatorError(
            "a walk needs a duration and a rate above 0, and a stand and a payload of 0 or more"
        )
    parameters = load_parameters("hrp2")
    urdf = read_urdf(parameters["urdf"], parameters["urdf_arguments"])
    body = Body(urdf, parameters, payload)
    time = np.arange(max(1, round(duration * rate))) / rate
    motion = Motion(body, _gait(time[-1], stand, turn, ground))
    chunks = [_sense(motion, time[first : first + _CHUNK]) for first in range(0, len(time), _CHUNK)]
    signals = {name: np.concatenate([chunk[name] for chunk in chunks]) for name in chunks[0]}

    rpy, position = signals.pop("rpy"), signals.pop("position")
    first_yaw = rpy[0, Z]
    rpy[:, Z] -= first_yaw
    return Recording(
        urdf=urdf,
        parameters=parameters,
        joint_names=body.joint_names,
        time=time,
        yaw=rpy[:, Z],
        position=rotate(turn_about(Z, -first_yaw), position - position[0] * [1, 1, 0]),
        orientation_xyzw=Rotation.from_euler("xyz", rpy).as_quat(),
        **signals,
    )


def _gait(end: float, stand: float, turn: float, ground: Ground) -> Gait:
    """A gait that is still walking at `end`, and has turned by `turn` between 0 and then."""
    if stand >= end:
        return Gait(start=end + 1.0, ground=ground)
    start = stand or _MID_WALK
    steps = math.ceil((end - start) / STEP_PERIOD) + 2
    if turn:
        trial = 0.1
        first, last = Gait(start, steps, trial).at(np.array([0.0, end])).base_rpy[:, Z]
        if last == first:
            raise TiltEstimatorError("the walk ends before its first step, so it cannot turn")
        turn *= trial / (last - first)
    return Gait(start, steps, turn, ground=ground)


def _sense(motion: Motion, time: np.ndarray) -> dict[str, np.ndarray]:
    """The sensors and the truth at the given times."""
    model, data, imu, h = motion.body.model, motion.body.data, motion.body.imu, _HALF_SPAN
    references, bases, angles = zip(*(motion.at(time + shift) for shift in (-h, 0, h)), strict=True)
    before, rotation, after = (from_rpy(reference.base_rpy) for reference in references)

    def rates(values: tuple[np.ndarray, ...]) -> tuple[np.ndarray, np.ndarray]:
        return (values[2] - values[0]) / (2 * h), (values[2] - 2 * values[1] + values[0]) / h**2

    def sine_of_turn(other: np.ndarray) -> np.ndarray:
        step = rotation.swapaxes(1, 2) @ other
        return (step - step.swapaxes(1, 2))[:, [2, 0, 1], [1, 2, 0]] / 2

    spin, spin_rate = rates((sine_of_turn(before), np.zeros_like(bases[1]), sine_of_turn(after)))
    velocity, acceleration = (unrotate(rotation, each) for each in rates(bases))
    joint_velocity, joint_acceleration = rates(angles)
    q = np.hstack([bases[1], Rotation.from_euler("xyz", references[1].base_rpy).as_quat(), angles[1]])
    v = np.hstack([velocity, spin, joint_velocity])
    a = np.hstack([acceleration - np.cross(spin, velocity), spin_rate, joint_acceleration])

    gyro, accel, tilt = np.empty((3, len(time), 3))
    for row in range(len(time)):
        pin.forwardKinematics(model, data, q[row], v[row], a[row])
        tilt[row] = pin.updateFramePlacement(model, data, imu).rotation[Z]
        gyro[row] = pin.getFrameVelocity(model, data, imu).angular
        accel[row] = pin.getFrameClassicalAcceleration(model, data, imu).linear
    wrenches = _wrenches(references[1], motion.body.mass)
    return {
        "gyro": gyro,
        "accel": accel + GRAVITY * tilt,
        "joints": angles[1],
        "velocities": joint_velocity,
        "efforts": np.array([motion.body.efforts(*row) for row in zip(q, v, a, wrenches, strict=True)]),
        "wrenches": wrenches,
        "desired_forces": wrenches[..., Z].copy(),
        "position": bases[1],
        "rpy": references[1].base_rpy,
        "linear_velocity": velocity,
        "tilt": tilt,
    }


def _wrenches(reference: Reference, mass: float) -> np.ndarray:
    """The ground's wrench (N, 2, 6) on each foot, in its sole frame, where the model has its sensors."""
    total = mass * (reference.com_acceleration + np.array([0.0, 0.0, GRAVITY]))
    rotations = reference.sole_rotations
    forces = unrotate(rotations, reference.shares[..., None] * total[:, None])
    return np.concatenate(
        [forces, np.cross(unrotate(rotations, reference.cops - reference.soles), forces)], 2
    )
