"""Mistakes in time: joints that come late or early, and a clock that runs at the wrong rate."""

from collections.abc import Iterator
from dataclasses import replace
from math import exp

from ...inputs.problems import Problem
from ..evidence import Evidence
from ..laws import Fit, Robot
from ..linkage import Array
from ..search import Suspect

HARMLESS_DELAY_S, LARGEST_DELAY_S = 0.02, 0.4
HARMLESS_RATE = 0.08


def suspects(robot: Robot, fit: Fit) -> Iterator[Suspect]:
    """All of them."""
    breaks = fit.excess.max() > 1.0

    def delay(values: Array) -> float:
        return float(values[0].clip(-LARGEST_DELAY_S, LARGEST_DELAY_S))

    def late(values: Array) -> Problem | None:
        lag = delay(values)
        text = f"{robot.topic('joints')}: the joints move {abs(lag):.3f} s "
        text += f"{'after' if lag > 0 else 'before'} the IMU feels it: their clocks are offset"
        cure = f"joints.time_offset: {robot.parameters['joints.time_offset'] - lag:.3f}"
        severity = "error" if breaks or abs(lag) > 0.07 else "warning"
        return Problem(severity, text, cure) if breaks or abs(lag) > HARMLESS_DELAY_S else None

    for start in (0.0, -0.15, 0.15):
        yield Suspect(
            "a delay of the joints (joints.time_offset)",
            lambda e, x: e.undelayed(delay(x)),
            late,
            (start,),
        )

    def paced(evidence: Evidence, values: Array) -> Evidence:
        pace = exp(values[0])
        return replace(
            evidence, span=evidence.span * pace, turn=evidence.turn * pace, push=evidence.push * pace
        )

    def clock(values: Array) -> Problem | None:
        text = f"{robot.topic('imu')}: the stamps' clock runs {exp(-values[0]):.2g} times as fast as the robot's "
        text += (
            "motion, as when a simulator is stamped by the wall clock: stamp with its own time (use_sim_time)"
        )
        return Problem("error", text) if abs(values[0]) > HARMLESS_RATE else None

    for start in (0.0, -1.0):
        yield Suspect("a clock that runs at the wrong rate", paced, clock, (start,), 0.25)
