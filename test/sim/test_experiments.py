"""Short versions of the experiments."""

from dataclasses import replace

import numpy as np
import pytest

from tilt_estimator_ros import Estimator
from tilt_estimator_ros.report.scoring import vertical
from tilt_estimator_ros.sim import analysis, scenarios, summary
from tilt_estimator_ros.sim.rig import Conditions, run_experiment

pytest.importorskip("mujoco")


def pitch_deg(recording):
    return np.degrees(np.arcsin(-vertical(recording.orientation_xyzw)[:, 0]))


@pytest.fixture(scope="module")
def pushed():
    return run_experiment(scenarios.push(), Conditions())


@pytest.fixture(scope="module")
def walked():
    return run_experiment(scenarios.walk(start=1.5, steps=6), Conditions())


def test_the_first_push_rocks_the_biped_onto_its_toes_and_the_second_fells_it(pushed):
    recording = pushed.recording
    pitch, time = pitch_deg(recording), recording.time
    rocking = (time > 4) & (time < 6)
    cop = -recording.wrenches[rocking, 0, 4] / recording.wrenches[rocking, 0, 2]
    assert pitch[rocking].max() > 2 and pitch[rocking].min() < -1
    assert (cop.min(), cop.max()) == pytest.approx((-0.1, 0.1), abs=0.002)
    assert np.ptp(pitch[(time > 10) & (time < 14)]) < 0.05
    assert 14.1 < pushed.fell_at < 15
    assert (recording.accel - pushed.exact.accel).std() == pytest.approx(0.5, rel=0.02)
    assert (recording.gyro - pushed.exact.gyro).std() == pytest.approx(0.02, rel=0.02)


def test_the_observers_converge_as_their_poles_say_and_the_second_stage_filters(pushed, tmp_path):
    rows = summary.compare_observers(scenarios.push(), pushed, tmp_path / "figure.png")
    time_constants = np.log(np.degrees(0.2))  # from 0.2 rad to 1 degree
    poles = {"first stage, alpha2 = 20": 0.2, "Benallegue 2017": 2.0, "Hua 2016": 1.0}
    for name, pole in poles.items():
        assert rows[name]["converge_s"] == pytest.approx(time_constants / pole, rel=0.1)
    ours = rows["two-stage, alpha2/g = 20"]
    assert ours["noise_deg"] < rows["Hua 2016"]["noise_deg"] < rows["Benallegue 2017"]["noise_deg"]
    assert ours["rocking_deg"] < 0.2 and ours["fall_deg"] < 0.2
    defaults = rows["our defaults"]
    assert defaults["converge_s"] < 0.5 and defaults["rocking_deg"] < 0.2 and defaults["fall_deg"] < 0.3


@pytest.mark.parametrize("seed", range(5))
def test_the_robot_stays_up_and_the_estimate_is_good_whatever_the_seed(seed):
    """At a quarter of the rate, half the noise a sample is the paper's noise density."""
    for experiment in (scenarios.lean(start=2.0, duration=5.0), scenarios.walk(start=1.2, steps=3)):
        run = run_experiment(experiment, Conditions(seed, rate=250.0, gyro_noise=0.01, accel_noise=0.25))
        assert run.fell_at is None
        assert abs(pitch_deg(run.recording)[-1]) < 2
        assert analysis.scores(run.recording)["tilt_deg"] < 0.2


def test_the_walk_follows_its_plan_and_the_encoders_alone_get_the_tilt_wrong(walked):
    recording = walked.recording
    gait = scenarios.walk(start=1.5, steps=6).gait
    plan = gait.at(recording.time)
    assert walked.fell_at is None
    assert recording.position[-1, :2] == pytest.approx(plan.com[-1, :2], abs=0.05)
    assert np.linalg.norm(plan.com[-1] - plan.com[0]) == pytest.approx(gait.length, rel=0.02)
    scores = analysis.scores(recording)
    assert scores["tilt_deg"] < 0.2 and scores["drift_cm"] < 1.5
    errors = analysis.error_deg(analysis.encoder_tilt(recording), recording.tilt)
    assert errors[0] < 0.05 and analysis.rms(errors) > 1


def test_the_fixed_anchor_jumps_when_it_changes_feet_and_the_moving_ones_do_not(walked):
    traces = analysis.anchor_traces(walked)
    at = analysis.switches(traces)
    jumps = {mode: analysis.anchor_figures(trace, at)["switch_jump_mm_s"] for mode, trace in traces.items()}
    assert len(at) >= 5
    assert jumps.pop("fixed") > max(20, 10 * max(jumps.values()))


@pytest.mark.parametrize(
    ("force", "feedback", "falls"), [(225.0, True, False), (225.0, False, True), (0.0, False, False)]
)
def test_a_shove_is_survived_only_with_feedback(force, feedback, falls):
    experiment = replace(scenarios.shoved(scenarios.lean(), force), feedback=feedback)
    run = run_experiment(experiment, Conditions(rate=250.0, gyro_noise=0.01, accel_noise=0.25))
    assert (run.fell_at is not None) == falls
    assert np.degrees(run.recording.joints[:, run.recording.joint_names.index("CHEST_JOINT1")].max()) > 24.9


def test_the_stabiliser_believes_the_estimate_and_not_the_simulator(monkeypatch):
    """An estimator that is told of a wrongly mounted IMU brings the robot down."""
    experiment = scenarios.lean(start=9.0, duration=5.0)
    assert run_experiment(experiment, Conditions(rate=200.0)).fell_at is None
    askew = experiment.parameters.updated({"imu.rpy": [0.0, 0.2, 0.0]})
    monkeypatch.setattr("tilt_estimator_ros.sim.rig.Estimator", lambda urdf, _: Estimator(urdf, askew))
    assert run_experiment(experiment, Conditions(rate=200.0)).fell_at is not None


def test_a_seed_repeats_its_run_and_the_options_reach_the_sensors():
    experiment = scenarios.lean(start=9.0, duration=1.5)
    conditions = Conditions(seed=1, rate=200.0, gyro_noise=0.0, accel_noise=0.2, gyro_bias=0.003)
    first, again, other = (run_experiment(experiment, replace(conditions, seed=seed)) for seed in (1, 1, 2))
    assert np.array_equal(first.recording.joints, again.recording.joints)
    assert not np.array_equal(first.recording.joints, other.recording.joints)
    assert np.diff(first.recording.time) == pytest.approx(0.005)
    assert first.recording.gyro - first.exact.gyro == pytest.approx(0.003)
    assert (first.recording.accel - first.exact.accel).std() == pytest.approx(0.2, rel=0.1)
