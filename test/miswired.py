"""Generated recordings for the set-up checks, with the benchmark's means of making mistakes in them."""

import sys
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
from recordings import setup_arguments
from wire import messages_of, nanoseconds

from tilt_estimator_ros.bags.writer import BagWriter
from tilt_estimator_ros.cli import main
from tilt_estimator_ros.commands.survey import settings_of
from tilt_estimator_ros.model.kinematics import Kinematics
from tilt_estimator_ros.settings.parameter_file import dump_parameters
from tilt_estimator_ros.sim.kinematic import kinematic_walk

sys.path.append(str(Path(__file__).parents[1] / "benchmarks"))
from mistakes import changed, judge, late, mistakes, turned
from wiring import Log, Outcome, log_of

__all__ = ["Outcome", "changed", "judge", "late", "log_of", "mistakes", "settings_of", "turned"]

SOURCES = ("wrench", "effort", "kinematics")


@cache
def walk(duration=9.0, stand=1.5, turn=0.8, **conditions):
    """The HRP model, whose IMU is in its chest, with an ordinary IMU at 100 Hz."""
    recording = kinematic_walk(duration, 100.0, stand, turn, **conditions)
    return log_of(recording.with_noise(0.003, 0.05, 0.002, accel_bias=0.03))


def standing(duration=6.0, **conditions):
    return walk(duration, 99.0, 0.0, **conditions)


def configured(log, values):
    return replace(log, parameters=log.parameters.updated(values))


def only_error(outcome):
    (error,) = outcome.errors
    return error


def log_of_run(run, source):
    """From a run of the robot on stilts."""
    parameters = run.parameters.updated({"contact.source": source})
    names = Kinematics(run.urdf, parameters).joint_names
    order = [run.names.index(name) for name in names]
    truth = np.column_stack([run.time, run.position, run.rotation.as_quat()])
    signals = run.time, run.gyro, run.accel, run.joints[:, order], run.wrenches
    return Log(run.urdf, parameters, names, *signals, truth, efforts=run.efforts[:, order])


def checked(run, source, folder, stream=None, arguments=()):
    """The exit status of `tilt-estimator check` on a bag of that run, or of these messages from it."""
    with BagWriter(folder / "bag") as bag:
        for each in sorted(messages_of(run) if stream is None else stream, key=lambda each: each.came):
            bag.write("/" + each.topic, each.typed().__msgtype__, nanoseconds(each.came), each.data)
    (folder / "robot.urdf").write_text(run.urdf)
    (folder / "params.yaml").write_text(dump_parameters(run.parameters.given | {"contact.source": source}))
    return main(["check", *setup_arguments(folder), *arguments])
