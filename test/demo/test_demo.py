"""The demo on a short walk, and its refusal of a node that gives too little or the wrong thing."""

import os
import signal
from dataclasses import replace
from unittest import mock

import numpy as np
import pytest

from tilt_estimator_ros import TiltEstimatorError
from tilt_estimator_ros.demo.verdict import judge
from tilt_estimator_ros.sim.kinematic import kinematic_walk


@pytest.fixture(scope="module")
def walk():
    return kinematic_walk(5.5, rate=200.0, turn=0.3).with_noise(gyro=0.005, accel=0.1)


@pytest.fixture
def demo():
    pytest.importorskip("rclpy")
    from tilt_estimator_ros.demo import __main__ as module

    handler = signal.getsignal(signal.SIGTERM)
    with mock.patch.dict(os.environ):
        yield module
    signal.signal(signal.SIGTERM, handler)


def test_the_node_follows_the_walk_and_a_report_is_written(demo, walk, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(demo, "generate_walk", lambda: walk)
    assert demo.main(["--out", str(tmp_path)]) == 0
    (tilt,) = (line.split()[1] for line in capsys.readouterr().out.splitlines() if "  tilt_deg" in line)
    assert 0 < float(tilt) < 0.2
    assert (tmp_path / "report.html").stat().st_size > 10_000


def test_a_node_that_dies_fails_the_demo(demo, tmp_path, monkeypatch, capsys):
    walk = kinematic_walk(0.1, rate=100.0)
    broken = replace(walk, parameters=walk.parameters.updated({"imu.frame": "nowhere"}))
    monkeypatch.setattr(demo, "generate_walk", lambda: broken)
    assert demo.main(["--out", str(tmp_path)]) == 1
    assert "THE DEMO FAILED: the node ended early, with status 1" in capsys.readouterr().err


def test_the_truth_passes(walk):
    assert judge(walk.truth, walk.truth)[1] == []


@pytest.mark.parametrize("rows", [slice(0), slice(None, None, 2), slice(-100), [0] * 2000])
def test_too_few_estimates_fail(walk, rows):
    with pytest.raises(TiltEstimatorError, match="answered only"):
        judge(walk.truth, walk.truth[rows])


@pytest.mark.parametrize(("frozen", "figure"), [(slice(1, 4), "drift_cm"), (slice(4, 8), "tilt_deg")])
def test_a_frozen_estimate_fails(walk, frozen, figure):
    odometry = walk.truth.copy()
    odometry[:, frozen] = odometry[0, frozen]
    assert any(fault.startswith(figure) for fault in judge(walk.truth, odometry)[1])


def test_nan_fails(walk):
    odometry = walk.truth.copy()
    odometry[10, 1] = np.nan
    with pytest.raises(TiltEstimatorError, match="NaN"):
        judge(walk.truth, odometry)
