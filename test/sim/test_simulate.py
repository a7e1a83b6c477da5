import json
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest

from tilt_estimator_ros.cli import main
from tilt_estimator_ros.sim import scenarios

needs_mujoco = pytest.mark.skipif(not find_spec("mujoco"), reason="MuJoCo is not installed")
QUICK = ["--rate", "100", "--gyro-noise", "0.005", "--accel-noise", "0.1"]
SCORER = Path(__file__).parents[3] / "shared" / "recordings" / "score.py"


def refusal(capsys, *arguments):
    assert main(["simulate", *map(str, arguments)]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    return line


@needs_mujoco
def test_the_folder_replays_as_it_is_and_the_summary_tells_the_same(tmp_path, capsys):
    out = tmp_path / "a marché"
    assert main(["simulate", "walk", "--out", str(out), *QUICK]) == 0
    printed = capsys.readouterr().out
    assert "stayed up" in printed and "| fixed " in printed
    assert (out / "summary.md").read_text().startswith(printed.strip())
    assert (out / "figure.png").read_bytes().startswith(b"\x89PNG")
    assert ".unfinished" not in (out / "report.html").read_text()
    truth = np.loadtxt(out / "truth.tum")
    assert np.linalg.norm(truth[-1, 1:3] - truth[0, 1:3]) > 2.0
    assert np.degrees(2 * np.arctan2(truth[-1, 6], truth[-1, 7])) == pytest.approx(90, abs=2)

    setup = [out / "bag", "--params", out / "params.yaml", "--urdf", out / "robot.urdf"]
    again = ["--truth", out / "truth.tum", "--out", tmp_path / "again", "--no-report"]
    assert main(["replay", *map(str, setup + again)]) == 0
    name, tilt = capsys.readouterr().out.split()[:2]
    assert name == "tilt_deg" and float(tilt) < 0.2 and f"| {tilt} " in printed
    if SCORER.exists():
        scored = subprocess.check_output([sys.executable, SCORER, out, out / "estimate.tum"], timeout=60)
        assert json.loads(scored)["tilt_deg"] == float(tilt)


@needs_mujoco
def test_a_fall_is_reported_and_recorded_and_a_new_run_replaces_the_last(tmp_path, capsys):
    (tmp_path / "notes.txt").write_text("mine")
    assert main(["simulate", "lean", "--shove", "400", "--out", str(tmp_path), *QUICK]) == 1
    assert "the robot fell at 7." in capsys.readouterr().err
    assert "The robot fell at 7." in (tmp_path / "summary.md").read_text()
    assert 700 < len(np.loadtxt(tmp_path / "truth.tum")) < 800

    assert main(["simulate", "push", "--out", str(tmp_path), *QUICK]) == 0
    assert "| Hua 2016 " in (tmp_path / "summary.md").read_text()
    assert 'name="biped"' in (tmp_path / "robot.urdf").read_text()
    assert (tmp_path / "notes.txt").read_text() == "mine"


@needs_mujoco
def test_a_fall_too_early_to_score_still_says_so(tmp_path, capsys):
    assert main(["simulate", "walk", "--rate", "100", "--gyro-bias", "1", "--out", str(tmp_path)]) == 1
    assert "the robot fell" in capsys.readouterr().err
    assert len(np.loadtxt(tmp_path / "truth.tum")) < 500


@pytest.mark.parametrize(
    "option",
    [
        "--gyro-noise=-0.1",
        "--accel-noise=nan",
        "--rate=0",
        "--rate=1e9",
        "--gyro-bias=inf",
        "--friction=0",
        "--seed=-1",
        "--shove=nan",
    ],
)
def test_a_bad_option_is_named_in_one_line(option, tmp_path, capsys):
    assert f"{option.partition('=')[0]} must be from" in refusal(
        capsys, "walk", option, "--out", tmp_path / "out"
    )
    assert not (tmp_path / "out").exists()


def test_push_has_no_feedback_to_turn_off(tmp_path, capsys):
    assert "for lean and walk" in refusal(capsys, "push", "--no-feedback", "--out", tmp_path)


@needs_mujoco
def test_out_must_be_writable_and_hold_no_other_recording(tmp_path, capsys):
    (tmp_path / "truth.tum").write_text("motion capture")
    assert "cannot write to" in refusal(capsys, "lean", "--out", tmp_path / "truth.tum" / "out")
    assert "truth.tum is not a result of simulate" in refusal(capsys, "lean", "--out", tmp_path)
    assert [each.read_text() for each in tmp_path.iterdir()] == ["motion capture"]


def test_without_mujoco_it_says_how_to_get_it(tmp_path, capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "mujoco", None)
    assert 'pip install ".[sim]"' in refusal(capsys, "walk", "--out", tmp_path / "out")
    assert not (tmp_path / "out").exists()


@needs_mujoco
def test_the_demos_walk_is_a_recording_with_a_planner():
    recording = scenarios.physics_walk(rate=100.0)
    assert np.degrees(recording.yaw[-1]) == pytest.approx(90)
    assert recording.desired_forces.sum(axis=1).mean() == pytest.approx(58 * 9.80665, rel=0.01)
    assert recording.wrenches[..., 2].sum(axis=1).mean() == pytest.approx(58 * 9.80665, rel=0.01)
