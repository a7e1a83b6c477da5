"""`tilt-estimator calibrate`, as a user runs it."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from recordings import RECORDINGS, needs_recordings, setup_arguments
from scipy.spatial.transform import Rotation

from tilt_estimator_ros import load_parameters
from tilt_estimator_ros.checks.calibration import stretches
from tilt_estimator_ros.cli import main
from tilt_estimator_ros.report.scoring import score
from tilt_estimator_ros.sim.kinematic import kinematic_walk

GYRO_BIAS, ACCEL_BIAS = [0.004, -0.003, 0.005], [0.12, -0.1, 0.05]


@cache
def walk(duration=18.0, stand=3.0, turn=3.0, payload=0.0):
    recording = kinematic_walk(duration, 100.0, stand, turn, payload=payload)
    return recording.with_noise(0.002, 0.03, GYRO_BIAS, accel_bias=ACCEL_BIAS)


def calibrate(recording, folder):
    recording.save(folder)
    return main(["calibrate", *setup_arguments(folder), "--out", str(folder / "fitted.yaml")])


def test_it_finds_the_biases_the_delay_a_sensor_s_scale_and_the_mounting(tmp_path):
    sound, turn = walk(), Rotation.from_euler("xyz", [2.0, -2.0, 3.0], degrees=True)
    joints = np.column_stack([np.interp(sound.time - 0.012, sound.time, each) for each in sound.joints.T])
    gyro, accel = turn.inv().apply(sound.gyro), turn.inv().apply(sound.accel)
    wrenches = sound.wrenches * np.array([1.15, 1.0])[:, None]
    assert calibrate(replace(sound, gyro=gyro, accel=accel, joints=joints, wrenches=wrenches), tmp_path) == 0

    fitted = load_parameters(tmp_path / "fitted.yaml")
    assert fitted["imu.gyro_offset"] == pytest.approx(turn.inv().apply(GYRO_BIAS), abs=0.0006)
    assert fitted["imu.accel_offset"] == pytest.approx(turn.inv().apply(ACCEL_BIAS), abs=0.03)
    assert fitted["joints.time_offset"] == pytest.approx(-0.012, abs=0.0015)
    assert (Rotation.from_euler("xyz", fitted["imu.rpy"]).inv() * turn).magnitude() < np.radians(0.6)
    assert fitted["left_foot.wrench_scale"] == pytest.approx(1 / 1.15, abs=0.01)
    assert (fitted["right_foot.wrench_scale"], fitted["mass"]) == (1.0, 0.0)
    assert sound.parameters.given.keys() <= fitted.given.keys()
    assert all(
        "+-" in line for line in (tmp_path / "fitted.yaml").read_text().splitlines() if "fitted:" in line
    )


def test_standing_reveals_the_gyro_s_bias_and_the_mass_and_it_says_what_else_to_record(tmp_path, capsys):
    recording = walk(6.0, 99.0, 0.0, payload=6.0)
    assert calibrate(recording, tmp_path) == 0
    fitted = load_parameters(tmp_path / "fitted.yaml")
    assert fitted.given.keys() - recording.parameters.given.keys() == {"imu.gyro_offset", "mass"}
    assert fitted["imu.gyro_offset"] == pytest.approx(GYRO_BIAS, abs=0.0005)
    assert fitted["mass"] == pytest.approx(64.0, abs=0.5)
    said = capsys.readouterr().out
    assert "imu.accel_offset: left alone (not revealed: record it walking straight and turning" in said
    assert "joints.time_offset: left alone (not revealed" in said

    # Its own result may be the input and be replaced, and then there is nothing more to change.
    again = [
        str(tmp_path / "bag"),
        "--params",
        str(tmp_path / "fitted.yaml"),
        "--out",
        str(tmp_path / "fitted.yaml"),
    ]
    assert main(["calibrate", *again]) == 0
    assert load_parameters(tmp_path / "fitted.yaml").given == fitted.given


def test_a_miswired_recording_gives_no_file(tmp_path, capsys):
    sound = walk(6.0, 1.0, 0.5)
    assert calibrate(replace(sound, gyro=sound.gyro * [1, -1, 1]), tmp_path) == 1
    assert "y axis is negated" in capsys.readouterr().out
    assert not (tmp_path / "fitted.yaml").exists()


def test_a_user_s_file_is_not_replaced_and_a_short_bag_is_refused(tmp_path, capsys):
    assert calibrate(walk(1.0, 99.0, 0.0), tmp_path) == 1
    before = (tmp_path / "params.yaml").read_text()
    assert main(["calibrate", *setup_arguments(tmp_path), "--out", str(tmp_path / "params.yaml")]) == 1
    assert (tmp_path / "params.yaml").read_text() == before
    errors = capsys.readouterr().err
    assert "nothing can be fitted" in errors
    assert "is not a result of calibrate" in errors


def test_a_long_recording_is_thinned_to_its_stillest_and_liveliest_blocks():
    kept = stretches.Stretches()
    for rate in np.random.default_rng(0).permutation(3 * stretches.MOST):
        for _ in range(stretches.ROWS + 1):
            kept.add(np.r_[0.02, rate, np.zeros(19)])
    rates = sorted(block[0, 1] for block in kept.kept())
    assert rates == [0, *range(2 * stretches.MOST + 1, 3 * stretches.MOST)]


def replayed(folder, params, out, *options):
    arguments = [str(folder / "bag"), "--params", str(params), "--urdf", str(folder / "robot.urdf")]
    assert main(["replay", *arguments, "--out", str(out), "--no-report", *options]) == 0
    return score(np.loadtxt(folder / "truth.tum"), np.loadtxt(out / "estimate.tum"))


@needs_recordings
def test_the_g1_with_late_joints_is_then_within_a_tenth_of_a_degree(tmp_path):
    folder, out = RECORDINGS / "g1_walk", tmp_path / "fitted.yaml"
    assert (
        main(["calibrate", *setup_arguments(folder), "--set", "joints.time_offset=0.01", "--out", str(out)])
        == 0
    )
    assert load_parameters(out)["joints.time_offset"] == pytest.approx(-0.003, abs=0.001)
    figures = replayed(folder, out, tmp_path / "replay")
    assert figures["tilt_deg"] <= 0.10
    assert figures["rpe_cm"] <= 0.7


@needs_recordings
@pytest.mark.parametrize("name", ["icub_walk", "icub_sway"])
def test_it_makes_nothing_worse_on_the_icub(name, tmp_path):
    folder, out = RECORDINGS / name, tmp_path / "fitted.yaml"
    assert main(["calibrate", *setup_arguments(folder), "--out", str(out)]) == 0
    raw = "--set", "ground=any"  # Else the height would show the footholds' noise, and not the calibration.
    before, after = (
        replayed(folder, params, tmp_path / "replay", *raw) for params in (folder / "params.yaml", out)
    )
    assert [figure for figure in before if after[figure] > 1.05 * before[figure] + 0.002] == [], (
        before,
        after,
    )
