"""The paper's three experiments."""

import math
from dataclasses import replace

from ..errors import TiltEstimatorError
from ..settings.parameter_file import load_parameters
from ..settings.parameters import Parameters
from .gait import Gait
from .recording import Recording
from .rig import Conditions, Experiment, Push, run_experiment

SHOVE_AT = 7.0  # s: in `lean`, the chest has been upright again since 5.5 s

_BIPED = {
    "urdf": "package://tilt_estimator_ros/urdf/biped.urdf",
    "base_frame": "trunk",
    "imu.frame": "imu_link",
    "feet": ["left_foot", "right_foot"],
    "left_foot.sole_frame": "l_sole",
    "right_foot.sole_frame": "r_sole",
}


def push(first: float = 4.0, second: float = 14.0) -> Experiment:
    """The simple biped holds its joints still. A push from behind rocks it, and a harder one fells it."""
    end = second + 3.0
    gait = Gait(start=end, com_height=0.68, stance_width=0.18)
    pushes = Push(first, (100.0, 0.0, 0.0)), Push(second, (300.0, 0.0, 0.0))
    return Experiment(Parameters(_BIPED), gait, end, bushes=False, pushes=pushes, feedback=False)


def lean(start: float = 3.5, duration: float = 10.0) -> Experiment:
    """The HRP model bends its chest 25 degrees forward and back in 2 s, and then stands."""
    gait = Gait(start, lean=math.radians(25))
    return Experiment(load_parameters("hrp2"), gait, duration)


def walk(start: float = 2.0, steps: int = 16) -> Experiment:
    """The HRP model walks along an arc, by default 2.4 m through 90 degrees to the left, and stops."""
    gait = Gait(start, steps, turn=math.radians(6))
    return Experiment(load_parameters("hrp2"), gait, gait.end + 1.0)


def shoved(experiment: Experiment, force: float, at: float = SHOVE_AT) -> Experiment:
    """The same with one push, of `force` N along the world's x: from behind, as the robot starts."""
    return replace(experiment, pushes=(Push(at, (force, 0.0, 0.0)),))


def physics_walk(seed: int = 0, rate: float = 1000.0) -> Recording:
    """The recording of `walk`, with the paper's IMU noise. It needs MuJoCo."""
    run = run_experiment(walk(), Conditions(seed=seed, rate=rate))
    if run.fell_at is not None:
        raise TiltEstimatorError(f"the simulated robot fell after {run.fell_at:.1f} s")
    return run.recording
