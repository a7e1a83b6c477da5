"""The benchmarks' robot: the built-in HRP model, with fingers added to make 44 joints, on a noisy walk."""

from dataclasses import replace

import numpy as np

from tilt_estimator_ros.sim.kinematic import kinematic_walk
from tilt_estimator_ros.sim.recording import Recording

JOINTS = 44


def recording(duration: float, rate: float) -> Recording:
    """A walk with the paper's IMU noise and a gyro bias."""
    walk = kinematic_walk(duration, rate, turn=min(0.5, duration / 20)).with_noise(0.02, 0.5, 0.01)
    names = [f"FINGER_JOINT{number}" for number in range(JOINTS - len(walk.joint_names))]
    fingers = "".join(
        f'<link name="{name}_LINK"><inertial><mass value="0.01"/></inertial></link>'
        f'<joint name="{name}" type="continuous"><parent link="{"LR"[number % 2]}ARM_LINK6"/>'
        f'<child link="{name}_LINK"/><origin xyz="0 0 -0.1"/></joint>'
        for number, name in enumerate(names)
    )
    phase = np.tile(walk.time[:, None], len(names))
    return replace(
        walk,
        urdf=walk.urdf.replace("</robot>", fingers + "</robot>"),
        joint_names=(*walk.joint_names, *names),
        joints=np.hstack([walk.joints, 0.3 * np.sin(phase)]),
        velocities=np.hstack([walk.velocities, 0.3 * np.cos(phase)]),
        efforts=np.hstack([walk.efforts, np.zeros_like(phase)]),
    )
