"""A source of poses, sound and faulty, from its bytes to the estimate."""

import copy
from functools import cache

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from sources import BIAS, FRAME, SET_UP, global_errors, merged, played, poses, walk
from stilts import rms
from wire import Message, Played, mapped, spoil

from tilt_estimator_ros import Estimator, Parameters, TiltEstimatorError

RUN = walk()
POSES = poses(RUN)
LAG = 0.08, 0.5
"""In m and degrees: until the bias is learnt the heading lags by a second of it, which turns the 7 m that follow."""


@cache
def alone():
    return played([], {"pose.topic": ""})


@cache
def helped():
    return played(POSES)


def drift(result, since=0.0):
    """In m and degrees, from then to the end."""
    first, heading = np.searchsorted(result.time, since), result.heading_deg
    back = Rotation.from_euler("z", -heading[first], degrees=True)
    moved = back.apply(result["position"][-1] - result["position"][first])
    return np.linalg.norm(moved - RUN.position[-1] + RUN.position[first]), abs(heading[-1] - heading[first])


def assert_unharmed(result):
    late = result.between(2.0)
    assert result.statuses(2.0) == {"good"}
    assert result.largest_step < 0.003
    assert rms(result.tilt_deg[late]) < rms(alone().tilt_deg[late]) + 0.005
    assert rms(result.velocity_error[late]) < 1.03 * rms(alone().velocity_error[late])


def test_an_upside_down_source_stops_the_drift_and_tilts_nothing():
    result = helped()
    assert np.all(np.array(drift(alone(), 2.0)) > (0.3, 5.0))
    assert np.all(np.array(drift(result, 2.0)) < LAG)
    assert np.all(np.array(global_errors(result, 2.0)) < (0.035, 0.5))
    assert_unharmed(result)
    tilts = Rotation.from_quat(result["imu_orientation_xyzw"]).inv().apply([0, 0, 1])
    np.testing.assert_allclose(tilts, result["tilt"], atol=1e-9)
    assert not result.says("pose")


def test_the_gyro_s_bias_is_learnt_with_no_rest_and_the_sigmas_stop_growing():
    last, without = helped().estimates[-1], alone().estimates[-1]
    assert abs(without.gyro_bias[2] - BIAS) > 0.005
    assert last.gyro_bias[2] == pytest.approx(BIAS, abs=0.0007)
    assert np.radians(drift(helped(), 2.0)[1]) / 3.0 < last.heading_sigma < 0.1 * without.heading_sigma
    assert drift(helped(), 2.0)[0] / 3.0 < last.position_sigma < 0.2 * without.position_sigma


@pytest.mark.parametrize(
    ("source", "overrides"),
    [
        (poses(RUN, late=0.5), {}),
        (poses(RUN, every=1, late=0.0, noise=0.0), {}),
        (poses(RUN, every=100), {}),
        ([m.changed(names=("PoseStamped",)) for m in POSES], {"pose.message": "PoseStamped"}),
        ([m.changed(time=m.time - 1000.0) for m in POSES], {"pose.time_offset": 1000.0}),
        (POSES, {"pose.frame": "chest", "pose.xyz": [0.0, 0.0, 0.3]}),
    ],
    ids=["late", "fast and exact", "slow", "PoseStamped", "time_offset", "xyz"],
)
def test_other_sound_sources(source, overrides):
    result = played(source, overrides)
    assert np.all(np.array(drift(result, 4.0)) < (0.1, 1.0))
    assert global_errors(result, 6.0)[0] < 0.06
    assert not result.says("pose")


def test_a_noisy_source_is_weighed_by_its_noise():
    result = played(poses(RUN, noise=0.06))
    assert global_errors(result, 4.0)[0] < 0.1 and not result.says("pose")


def test_a_covariance_is_used():
    def sure_of_nothing(message):
        values = np.r_[message.values + np.r_[0.08 * (message.time - 8.0), [0.0] * 6], [100.0] * 6]
        return message.changed(values=values)

    kind = "PoseWithCovarianceStamped"
    source = [m.changed(names=(kind,)) for m in spoil(POSES, "pose", sure_of_nothing, 8.0)]
    result, silent = played(source, {"pose.message": kind}), played(POSES[:79])
    assert np.linalg.norm(result["position"][-1] - silent["position"][-1]) < 0.01
    assert not result.says("pose")


def test_outliers_and_a_silence_leave_no_trace():
    source = spoil(POSES, "pose", mapped(lambda v: v + np.r_[2.0, [0.0] * 6]), 5.0, 5.05)
    source = spoil(source, "pose", mapped(lambda v: v * np.nan), 6.0, 6.05)
    result = played(spoil(source, "pose", lambda m: None, 8.0, 12.0))
    assert global_errors(result, 2.0, 8.0)[0] < 0.035 and global_errors(result, 12.5)[0] < 0.035
    assert np.all(np.array(drift(result, 2.0)) < LAG)
    assert_unharmed(result)
    assert result.says("dropped 1", "contradict") and result.says("no finite position")
    assert result.says("no pose has come") and not result.errors


def test_a_jump_or_a_restart_moves_the_global_pose_at_once_and_never_odom():
    frame = np.array([0.3, 0.2, -1.0]), Rotation.from_euler("xyz", [0.2, -0.1, 1.0])
    result = played(POSES[:79] + poses(RUN, frame=frame)[79:])
    assert np.all(np.array(global_errors(result, 8.25, frame=frame)) < (0.04, 0.6))
    # A new frame is known only as well as one pose: 0.17 degrees, one sigma.
    assert np.all(np.array(drift(result, 2.0)) < np.add(LAG, (0.0, 2 * 0.17)))
    assert_unharmed(result)
    assert result.says("jumped")


def test_a_restart_after_a_long_silence_is_not_taken_for_drift():
    frame = FRAME[0] + [0.3, 0.0, 0.0], FRAME[1]
    result, silent = played(POSES[:39] + poses(RUN, frame=frame)[143:]), played(POSES[:39])
    assert global_errors(result, 15.0, frame=frame)[0] < 0.04
    assert np.linalg.norm(result["position"][-1] - silent["position"][-1]) < 0.06


def moved(by):
    return lambda m: m.changed(values=m.values + np.r_[by(m.time - 8.0), [0.0] * 4])


def spun(m):
    turn = FRAME[1] * Rotation.from_euler("z", 0.1 * (m.time - 8.0)) * FRAME[1].inv()
    return m.changed(values=np.r_[m.values[:3], (turn * Rotation.from_quat(m.values[3:])).as_quat()])


RANDOM = np.random.default_rng(0)
FAULTS = {
    "frozen": (lambda m: m.changed(values=POSES[79].values), "repeats exactly"),
    "repeats its message": (lambda m: POSES[79].changed(came=m.came), "no pose has come"),
    "stuck": (lambda m: m.changed(values=POSES[79].values + RANDOM.normal(0, 1e-3, 7)), "disagree"),
    "creeps away": (moved(lambda t: np.array([0.3, 0.0, 0.2]) * t), "disagree"),
    "flies away": (moved(lambda t: np.array([0.0, 1.0, 0.5]) * t * t), "disagree"),
    "spins": (spun, "disagree"),
    "garbage": (moved(lambda t: RANDOM.normal(0.0, 2.0, 3)), "disagree"),
    "another clock": (lambda m: m.changed(time=m.time + 50.0), "pose.time_offset: -49.89"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_source_that_fails_costs_only_its_help_until_it_is_sound_again(fault):
    change, words = FAULTS[fault]
    result = played(spoil(POSES, "pose", change, 8.0, 13.0))
    assert_unharmed(result)
    legs = 0.03 * 0.5 * (5.0 + 2.0)  # What they lose over the fault and the probation before it.
    assert np.abs(result["position"] - helped()["position"])[result.between(11.0)].max() < legs + 0.05
    assert global_errors(result, 11.0, 13.0)[0] < legs + 0.05
    assert result.estimates[-1].gyro_bias[2] == pytest.approx(BIAS, abs=0.0015)
    assert result.says(words, "goes on from the legs") and not result.errors
    assert result.estimates[1200].pose_fault and not result.estimates[-1].pose_fault
    assert global_errors(result, 15.5)[0] < 0.035


def test_a_source_that_never_speaks_changes_nothing():
    result = played([])
    for name in ("position", "orientation_xyzw", "linear_velocity", "position_sigma", "heading_sigma"):
        np.testing.assert_array_equal(result[name], alone()[name])
    assert result.estimates[-1].global_pose is None and result.says("check pose.topic")


def test_the_planner_sets_the_heading_until_the_first_pose_and_the_source_rules_from_then():
    yaws = RUN.rotation.as_euler("ZYX")[:, 0] + 0.5 + 0.05 * np.maximum(RUN.time - 2.0, 0.0)
    planner = [Message("planner/yaw", t, t, yaw) for t, yaw in zip(RUN.time[::5], yaws[::5], strict=True)]
    result = played(planner + POSES[9:])
    assert result.heading_deg[-1] == pytest.approx(np.degrees(0.5), abs=1.0)
    assert global_errors(result, 3.0)[0] < 0.035


def test_level_ground_keeps_its_height_whatever_the_source_says():
    rising = spoil(POSES, "pose", moved(lambda t: FRAME[1].apply([0.0, 0.0, 0.03 * t])), 8.0)
    assert played(rising)["position"][-1, 2] - RUN.position[-1, 2] > 0.05
    assert abs(played(rising, {"ground": "level"})["position"][-1, 2] - RUN.position[-1, 2]) < 0.01


def test_the_heading_that_a_gap_hides_is_found_again():
    stream = [m for m in merged(POSES) if m.topic == "pose" or not 8.0 < m.time < 8.8]
    result = Played(RUN, stream, SET_UP)
    assert abs(result.heading_deg[np.searchsorted(result.time, 8.8)]) > 4.0
    assert np.all(np.array(drift(result, 2.0)) < (0.1, 0.6))


def test_the_library_gives_what_the_pipeline_does_and_so_does_a_copy():
    estimator = Estimator(RUN.urdf, RUN.parameters.updated({"pose.frame": "head"}))
    waiting = poses(RUN, late=0.105)
    expected = played(waiting).estimates[599]
    for i, time in enumerate(RUN.time[:600]):
        if waiting[0].came <= time:
            pose = waiting.pop(0)
            estimator.add_pose(pose.time, pose.values[:3], pose.values[3:], covariance=np.zeros((6, 6)))
        estimator = copy.deepcopy(estimator) if i == 300 else estimator
        joints = dict(zip(RUN.names, RUN.joints[i], strict=True))
        estimate = estimator.step(time, RUN.gyro[i], RUN.accel[i], joints, RUN.wrenches[i])
    np.testing.assert_allclose(estimate.global_pose[0], expected.global_pose[0], atol=0.003)
    estimator.reset()
    assert estimator.step(0.0, RUN.gyro[0], RUN.accel[0], joints, RUN.wrenches[0]).global_pose is None


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((np.nan, [0, 0, 0], [0, 0, 0, 1]), "finite time"),
        ((0.0, [0, 0], [0, 0, 0, 1]), "position must have 3"),
        ((0.0, [0, np.inf, 0], [0, 0, 0, 1]), "position must be finite"),
        ((0.0, [0, 0, 0], [0, 0, 0, 0]), "unit quaternion"),
    ],
)
def test_a_bad_pose_is_refused(arguments, cause):
    with pytest.raises(TiltEstimatorError, match=cause):
        Estimator(RUN.urdf, RUN.parameters).add_pose(*arguments)


def test_a_misspelt_link_is_refused_and_a_foot_may_still_be_named_pose():
    with pytest.raises(TiltEstimatorError, match=r"pose\.frame.*nearest are head"):
        Estimator(RUN.urdf, RUN.parameters.updated({"pose.frame": "haed"}))
    run = Played(RUN, merged([])[:4], {"feet": ["pose"], "pose.sole_frame": "left_foot"})
    assert run.pipeline.lineup.pose is None and Parameters({"feet": ["pose"]})["pose.topic"] == "pose/wrench"
