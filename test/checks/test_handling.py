"""Handling is no fault: it brings no advice, `check` passes, and the status tells the truth."""

import numpy as np
import pytest
from handling import (
    Cruising,
    Harnessed,
    Hoisted,
    InALift,
    Kicking,
    Leaning,
    Lowered,
    OnACart,
    Rising,
    Sagging,
    Sitting,
    Treading,
)
from miswired import SOURCES, Outcome, checked, log_of_run

CASES = {
    "hoisted": Hoisted(),
    "hoisted from the start": Sagging(start=-1.0),
    "kicking": Kicking(),
    "kicking from the start": Kicking(start=-2.0),
    "on a cart": OnACart(),
    "in a lift": InALift(),
    "in a lift at a steady speed": Cruising(),
    "sitting": Sitting(),
    "sitting from the start": Sitting(start=-2.0),
    "leaning": Leaning(),
    "leaning from the start": Leaning(start=-2.0),
    "rising": Rising(),
    "in a harness": Harnessed(),
    "put down as it steps": Lowered(),
    "put down as it steps, out of phase": Lowered(end=4.7),
}


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("case", CASES)
def test_it_brings_no_advice_and_is_good_within_two_seconds_of_standing(case, source):
    motion = CASES[case]
    outcome = Outcome(log_of_run(motion.sample().noisy(bias=0.002, encoders=1e-4, force=1.0), source))
    assert [line for line in outcome.said if line.startswith("error") or "Set " in line] == []
    assert outcome.good[outcome.time > motion.end + 2.0].all()


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("case", ["hoisted", "in a lift", "in a lift at a steady speed"])
def test_an_estimate_that_is_lost_is_not_good_or_its_sigma_says_so(case, source):
    run = CASES[case].sample().noisy(bias=0.002, encoders=1e-4, force=1.0)
    outcome = Outcome(log_of_run(run, source))
    errors = np.linalg.norm([each.linear_velocity for each in outcome.estimates] - run.velocity, axis=1)
    sigmas = np.array([each.sigmas.velocity for each in outcome.estimates])
    assert errors.max() > 0.3 or not outcome.good.all()
    assert not (outcome.good & (errors > np.maximum(3.0 * sigmas, 0.15))).any()


@pytest.mark.parametrize(
    ("case", "source"), [("hoisted", "wrench"), ("kicking", "effort"), ("on a cart", "kinematics")]
)
def test_check_passes(case, source, tmp_path, capsys):
    run = type(CASES[case])(duration=9.0, start=2.0, end=10.0).sample().noisy(force=1.0)
    assert checked(run, source, tmp_path) == 0
    assert "    set " not in capsys.readouterr().out


@pytest.mark.parametrize("source", ["wrench", "effort"])
def test_a_walk_in_the_air_is_not_good_and_is_no_evidence_against_the_imu(source):
    outcome = Outcome(log_of_run(Treading().sample().noisy(bias=0.002, encoders=1e-4, force=1.0), source))
    assert [line for line in outcome.said if "imu" in line or "Set " in line] == []
    assert not outcome.good.any()


def test_a_bag_in_which_the_robot_never_stands_cannot_pass(tmp_path, capsys):
    assert checked(Hoisted(duration=4.0, start=-2.0).sample().noisy(force=1.0), "effort", tmp_path) == 1
    assert "    set " not in capsys.readouterr().out
