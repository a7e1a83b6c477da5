"""A source of poses for the robot on stilts: a sensor on its head, above a moving waist, in a frame of its own."""

from dataclasses import replace
from functools import cache

import numpy as np
from bags import write_bag
from scipy.spatial.transform import Rotation
from stilts import CHEST, Motion, column
from wire import Message, Played, messages_of, nanoseconds

from tilt_estimator_ros.settings.parameter_file import dump_parameters

SET_UP = {"pose.topic": "pose", "pose.frame": "head"}
FRAME = np.array([40.0, -7.0, 3.0]), Rotation.from_euler("xyz", [3.0, 0.3, 2.0])
"""Far away, tilted and nearly upside down."""
BIAS = 0.008


@cache
def walk(duration=16.0, rate=100.0):
    """It never rests, its gyro has a bias about the vertical, and its legs measure 3% too little."""
    run = Motion(duration, rate, stand=0.0, speed=0.5, turn_rate=0.15).sample().noisy(bias=[0, 0, BIAS])
    level = np.array([0.97 if name.endswith(("_x", "_y")) else 1.0 for name in run.names])
    return replace(run, joints=run.joints * level)


def in_frame(position, rotation, frame=FRAME):
    return frame[0] + frame[1].apply(position), frame[1] * rotation


def poses(run, every=10, late=0.11, noise=0.01, frame=FRAME):
    chest = run.rotation * Rotation.from_rotvec(column(0, run.joints[:, 0], 0))
    position, rotation = in_frame(run.position + run.rotation.apply(CHEST) + chest.apply(CHEST), chest, frame)
    errors = np.random.default_rng(1).normal(0.0, noise, (2, len(run.time), 3))
    values = np.hstack([position + errors[0], (rotation * Rotation.from_rotvec(0.3 * errors[1])).as_quat()])
    rows = range(every, len(run.time), every)
    return [Message("pose", run.time[i], run.time[i] + late, values[i], frame="world") for i in rows]


@cache
def _sensors(duration, rate):
    return messages_of(walk(duration, rate))


def merged(source, duration=16.0, rate=100.0):
    return sorted([*source, *_sensors(duration, rate)], key=lambda message: round(message.came, 6))


def played(source, overrides=None, duration=16.0):
    return Played(walk(duration), merged(source, duration), SET_UP | (overrides or {}))


def global_errors(result, start, end=np.inf, frame=FRAME):
    """The largest, in m and degrees."""
    chosen = np.flatnonzero(result.between(start, end))
    places, turns = zip(*(result.estimates[i].global_pose for i in chosen), strict=True)
    rows = result.rows[chosen]
    position, rotation = in_frame(result.run.position[rows], result.run.rotation[rows], frame)
    angles = (Rotation.from_quat(turns) * rotation.inv()).magnitude()
    return np.linalg.norm(places - position, axis=1).max(), np.degrees(angles.max())


def save(folder, source, duration=16.0):
    """A folder that is shaped like a recording."""
    run, stream = walk(duration), merged(source, duration)
    rows = [(f"/{m.topic}", m.typed().__msgtype__, nanoseconds(m.came), m.data) for m in stream]
    write_bag(folder / "bag", rows)
    (folder / "robot.urdf").write_text(run.urdf)
    (folder / "params.yaml").write_text(dump_parameters(run.parameters.given | SET_UP))
    return folder
