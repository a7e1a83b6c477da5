"""Generated recordings for the set-up checks, with the benchmark's means of making mistakes in them."""

import sys
from dataclasses import replace
from functools import cache
from pathlib import Path

from tilt_estimator_ros.commands.survey import settings_of
from tilt_estimator_ros.sim.kinematic import kinematic_walk

sys.path.append(str(Path(__file__).parents[1] / "benchmarks"))
from mistakes import changed, judge, late, mistakes, turned
from wiring import Outcome, log_of

__all__ = ["Outcome", "changed", "judge", "late", "log_of", "mistakes", "settings_of", "turned"]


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
