"""A 15 kg quadruped on ball feet, in MuJoCo: legs of three joints, gearbox friction, and true flight.

Its servos follow a fixed pattern, so it needs no controller. It shares no code with the package.
"""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from tilt_estimator_ros import Parameters
from tilt_estimator_ros.sim.recording import Recording

BONE, BALL, HEIGHT = 0.2, 0.03, 0.29
FEET = {"fl": (1, 1), "fr": (1, -1), "hl": (-1, 1), "hr": (-1, -1)}
JOINTS = tuple(f"{foot}_{joint}" for foot in FEET for joint in ("roll", "hip", "knee"))
STAND_S, STEP_S = 1.5, 0.002


def urdf():
    def link(name, mass, z, inertia):
        return (
            f'<link name="{name}"><inertial><origin xyz="0 0 {z}"/><mass value="{mass}"/>'
            f'<inertia ixx="{inertia}" iyy="{inertia}" izz="{inertia}" ixy="0" ixz="0" iyz="0"/></inertial></link>'
        )

    def joint(parent, child, kind, xyz, axis):
        return (
            f'<joint name="{child}" type="{kind}"><parent link="{parent}"/><child link="{child}"/>'
            f'<origin xyz="{xyz}"/><axis xyz="{axis}"/></joint>'
        )

    text = link("trunk", 8.0, 0, 0.12)
    for foot, (x, y) in FEET.items():
        text += link(f"{foot}_roll", 0.5, 0, 0.001) + link(f"{foot}_hip", 1.0, -0.04, 0.005)
        text += link(f"{foot}_knee", 0.2, -0.1, 0.001) + link(foot, 0.05, 0, 1e-5)
        text += joint("trunk", f"{foot}_roll", "continuous", f"{0.2 * x} {0.13 * y} 0", "1 0 0")
        text += joint(f"{foot}_roll", f"{foot}_hip", "continuous", "0 0 0", "0 1 0")
        text += joint(f"{foot}_hip", f"{foot}_knee", "continuous", f"0 0 {-BONE}", "0 1 0")
        text += joint(f"{foot}_knee", foot, "fixed", f"0 0 {-BONE}", "0 1 0")
    return f'<robot name="quadruped">{text}</robot>'


def trot(time):
    """How far each foot is ahead of its hip and below it, (N, 4) each."""
    size = np.clip(time - STAND_S, 0, 1)[:, None]
    phase = (time[:, None] / 0.45 + [0, 0.5, 0.5, 0]) % 1
    swing = np.pi * np.clip((phase - 0.55) / 0.45, 0, 1)
    ahead = np.where(phase < 0.55, 0.5 - phase / 0.55, -0.5 * np.cos(swing))
    return 0.16 * size * ahead, HEIGHT - 0.08 * size * np.sin(swing)


def hop(time):
    """The same for a jump each second: it crouches, thrusts, and draws its feet in."""
    phase = np.maximum(time - STAND_S, 0) % 1
    below = HEIGHT + np.interp(phase, [0, 0.3, 0.4, 0.47, 0.56, 0.62], [0, -0.1, -0.1, 0.08, 0.08, 0])
    return np.zeros((len(time), 4)), np.tile(below[:, None], 4)


def simulate(pattern, duration, friction=0.5):
    """A recording at 500 Hz, with `friction` N m in each gearbox and rotors that the URDF lacks."""
    mujoco = pytest.importorskip("mujoco")
    spec = mujoco.MjSpec.from_string(urdf())
    spec.compiler.fusestatic = False
    spec.option.timestep, spec.option.gravity = STEP_S, [0, 0, -9.80665]
    spec.option.cone, spec.option.impratio = mujoco.mjtCone.mjCONE_ELLIPTIC, 100
    spec.worldbody.add_geom(type=mujoco.mjtGeom.mjGEOM_PLANE, size=[0, 0, 1], solref=[0.005, 1])
    spec.body("trunk").add_freejoint()
    spec.body("trunk").add_site(name="imu")
    spec.add_sensor(
        type=mujoco.mjtSensor.mjSENS_ACCELEROMETER, objtype=mujoco.mjtObj.mjOBJ_SITE, objname="imu"
    )
    for foot in FEET:
        spec.body(foot).add_geom(size=[BALL, 0, 0], mass=0, conaffinity=0, solref=[0.005, 1])
    model = spec.compile()
    model.dof_armature[6:], model.dof_frictionloss[6:] = 0.01, friction
    data, feet = mujoco.MjData(model), [model.body(foot).id for foot in FEET]

    time = np.arange(round(duration / STEP_S)) * STEP_S
    ahead, below = pattern(time)
    # The knees point at each other, so that a jump goes straight up.
    bend = np.arccos(np.hypot(ahead, below) / (2 * BONE)) * [1, 1, -1, -1]
    targets = np.stack([0 * bend, np.arctan2(-ahead, below) + bend, -2 * bend], axis=2).reshape(-1, 12)
    data.qpos[2], data.qpos[7:] = HEIGHT + BALL, targets[0]
    rows = []
    for target in targets:
        q, v = data.qpos.copy(), data.qvel.copy()
        data.qfrc_applied[6:] = torques = 60.0 * (target - q[7:]) - 1.5 * v[6:]
        mujoco.mj_step(model, data)
        forces = np.einsum("fi,fij->fj", data.cfrc_ext[feet, 3:], data.xmat[feet].reshape(4, 3, 3))
        rows.append((q, v, torques, data.sensordata.copy(), np.c_[forces, np.zeros((4, 3))]))
    q, v, efforts, accel, wrenches = map(np.array, zip(*rows, strict=True))

    rotation = Rotation.from_quat(q[:, [4, 5, 6, 3]])
    values = {
        f"{foot}.{name}": value for foot in FEET for name, value in (("cop_radius", 0), ("ball_radius", BALL))
    }
    return Recording(
        urdf(),
        Parameters(values | {"feet": list(FEET)}),
        JOINTS,
        time,
        gyro=v[:, 3:6],
        accel=accel,
        joints=q[:, 7:],
        velocities=v[:, 6:],
        efforts=efforts,
        wrenches=wrenches,
        desired_forces=np.zeros((len(time), 4)),
        yaw=rotation.as_euler("ZYX")[:, 0],
        position=q[:, :3],
        orientation_xyzw=rotation.as_quat(),
        linear_velocity=rotation.inv().apply(v[:, :3]),
        tilt=rotation.inv().apply([0, 0, 1]),
    )
