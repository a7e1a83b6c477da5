"""Mistakes in time: joints that come late or early, and a clock that runs at the wrong rate."""

from collections.abc import Iterator
from dataclasses import replace
from math import exp

from ...inputs.problems import Problem
from .. import tolerances as usual
from ..arrays import Array
from ..residuals import Fit
from ..robot import Robot
from ..window import Window
from .hypothesis import RARE, Hypothesis, graded

LARGEST_DELAY_S = 0.4


def every(robot: Robot, _: Fit) -> Iterator[Hypothesis]:
    """Each from several starts."""

    def delay(values: Array) -> float:
        return float(values[0].clip(-LARGEST_DELAY_S, LARGEST_DELAY_S))

    def late(values: Array) -> Problem | None:
        lag = delay(values)
        text = f"{robot.topic('joints')}: the joints move {abs(lag):.3f} s "
        text += f"{'after' if lag > 0 else 'before'} the IMU feels it"
        cure = f"joints.time_offset: {robot.parameters['joints.time_offset'] - lag:.3f}"
        return graded(abs(lag) / usual.DELAY_S, text, cure, ": their clocks are offset")

    def paced(window: Window, values: Array) -> Window:
        fields = "dt", "delta_angle", "delta_velocity"
        return replace(window, **{name: getattr(window, name) * exp(values[0]) for name in fields})

    def clock(values: Array) -> Problem | None:
        text = f"{robot.topic('imu')}: the stamps' clock runs {exp(-values[0]):.2g} times as fast as the robot's "
        text += (
            "motion, as when a simulator is stamped by the wall clock: stamp with its own time (use_sim_time)"
        )
        return Problem("error", text) if abs(values[0]) > usual.SCALE else None

    name = "a delay of the joints (joints.time_offset)"
    for start in (0.0, -0.08, 0.08, -0.2, 0.2):
        yield Hypothesis(name, lambda w, x: w.undelayed(delay(x), robot.sensed), late, (start,))
    yield from (
        Hypothesis("a clock that runs at the wrong rate", paced, clock, (start,), RARE)
        for start in (0.0, -1.0)
    )
