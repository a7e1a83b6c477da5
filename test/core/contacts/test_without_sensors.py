"""The third-party recordings, replayed with no wrench topic."""

import numpy as np
import pytest
from recordings import RECORDINGS, needs_recordings
from scipy.spatial.transform import Rotation

from tilt_estimator_ros import load_parameters, read_urdf
from tilt_estimator_ros.commands.replay import replay

pytestmark = needs_recordings
BY_POSITIONS = {"contact.source": "kinematics"}


def replayed(name, out, values=None, preset=None):
    folder = RECORDINGS / name
    parameters = load_parameters(preset or folder / "params.yaml", values or {})
    bag, truth = folder / ("lowstate" if preset else "bag"), folder / "truth.tum"
    return replay(
        bag, read_urdf(folder / "robot.urdf"), parameters, out, truth if truth.exists() else None, False
    )


@pytest.mark.parametrize(("name", "preset", "rpe_cm"), [("g1_walk", "g1", 0.85), ("h1_rough", "h1", 1.3)])
def test_a_maker_s_message_and_its_torques_are_enough(name, preset, rpe_cm, tmp_path):
    figures = replayed(name, tmp_path, preset=preset)
    assert figures["late_deg"] < 0.10
    assert figures["rpe_cm"] < rpe_cm
    truth = np.loadtxt(RECORDINGS / name / "truth.tum")
    table = np.loadtxt(tmp_path / "estimate.csv", delimiter=",", skiprows=1, usecols=(0, 8, 9, 10))
    true = Rotation.from_quat(truth[:, 4:]).inv().apply(np.gradient(truth[:, 1:4], truth[:, 0], axis=0))
    errors = np.column_stack([np.interp(truth[:, 0], table[:, 0], axis) for axis in table.T[1:]]) - true
    assert np.sqrt((errors[truth[:, 0] > truth[0, 0] + 3.0] ** 2).sum(axis=1).mean()) < 0.02


@pytest.mark.parametrize("name", ["g1_walk", "h1_rough"])
def test_positions_alone_follow_a_learnt_walk(name, tmp_path):
    figures = replayed(name, tmp_path, BY_POSITIONS)
    assert figures["late_deg"] < 0.15
    assert figures["rpe_cm"] < 2.2


def test_positions_alone_give_a_real_biped_the_tilt_that_its_sensors_do(tmp_path):
    sensed, figures = (replayed("icub_walk", tmp_path, values) for values in ({}, BY_POSITIONS))
    assert figures["late_deg"] < 1.1 * sensed["late_deg"]
    assert figures["rpe_cm"] < 2.0


def test_positions_alone_take_a_real_quadruped_around_its_square(tmp_path):
    replayed("go1_raw", tmp_path, BY_POSITIONS)
    path = np.loadtxt(tmp_path / "estimate.tum")[:, 1:3]
    assert np.ptp(path, axis=0).min() > 2.4
    assert np.linalg.norm(path[-1]) < 0.3
