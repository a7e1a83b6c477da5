"""The library as a controller calls it: outputs, cold starts, flight, slip and falls."""

from functools import cache

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from stilts import HEIGHT, G, Motion, column, degrees_between, smooth

from tilt_estimator_ros import Estimator, TiltEstimatorError

UPSIDE_DOWN = (0.01, 0.0, -1.0)
PAPER_NOISE = (0.02, 0.5, 0.01)
RUNNING = {"period": 0.7, "duty": 0.35, "speed": 1.5}


@cache
def motion(*arguments, **options):
    return Motion(*arguments, **options).sample()


def test_every_output_is_true_on_a_clean_turning_walk_with_a_chest_imu():
    run = motion(6.0, 500.0, chest=True, mounting=(3.0, 0.4, -1.0), turn_rate=0.3)
    result = run.estimate()
    assert result.tilt_deg.max() < 0.001
    assert result.position_error.max() < 1e-4
    assert np.abs(result.heading_deg).max() < 0.001
    assert np.abs(result.velocity_error).max() < 1e-3
    spin = (run.rotation[:-2].inv() * run.rotation[2:]).as_rotvec() * 250.0
    np.testing.assert_allclose(result["angular_velocity"][1:-1], spin, atol=3e-3)
    # All the mass of this robot is at its pelvis's origin.
    velocity = run.rotation.apply(run.velocity)
    np.testing.assert_allclose(result["com"], run.position, atol=1e-4)
    np.testing.assert_allclose(result["com_velocity"], velocity, atol=1e-3)
    np.testing.assert_allclose(
        result["dcm"], run.position + velocity * np.sqrt(run.position[:, 2:] / G), atol=1e-3
    )


def test_any_link_can_be_the_base():
    run = motion(6.0, 500.0, chest=True, mounting=(3.0, 0.4, -1.0), turn_rate=0.3)
    sole = run.estimate({"base_frame": "left_foot"})
    standing = run.wrenches[:, 0, 2] > 100
    assert np.abs(sole["position"][standing, 2]).max() < 1e-3
    assert np.abs(sole["linear_velocity"][standing]).max() < 0.01


@pytest.mark.parametrize("first", [None, UPSIDE_DOWN])
@pytest.mark.parametrize(("stand", "seconds"), [(99.0, 0.5), (-5.0, 1.5), (-5.3, 1.5)])
def test_a_cold_start_is_under_a_degree_in_time_and_says_when(stand, seconds, first):
    result = motion(4.0, 1000.0, stand=stand).noisy(*PAPER_NOISE).estimate(first_tilt=first)
    assert result.tilt_deg[result.between(seconds)].max() < 1.0
    assert result.statuses(0.0, 0.9) == {"converging"}
    assert result.statuses(1.3) == {"good"}


@pytest.mark.parametrize("stand", [99.0, -5.0])
def test_converging_leaves_no_offset_in_the_odometry(stand):
    run = motion(4.0, 1000.0, stand=stand)
    right, wrong = run.estimate(first_tilt=run.tilt[0]), run.estimate(first_tilt=(0.7, 0.5, -0.5))
    np.testing.assert_allclose(wrong["position"][-1], right["position"][-1], atol=0.002)
    assert wrong.heading_deg[-1] == pytest.approx(right.heading_deg[-1], abs=0.05)


def test_a_hanging_start_finds_the_tilt_and_is_not_called_good():
    result = motion(6.0, 200.0, hang=99.0, stand=99.0).noisy().estimate(first_tilt=UPSIDE_DOWN)
    assert result.tilt_deg[result.between(2.5)].max() < 1.0
    assert result.statuses(0.1) == {"degraded"}


def test_a_dropped_start_converges_once_the_feet_are_down():
    run = motion(3.0, 500.0, stand=99.0).noisy()
    falling, landing = run.time < 0.2, (run.time >= 0.2) & (run.time < 0.22)
    run.accel[falling] -= G * run.tilt[falling]
    run.accel[landing] += 10 * G * run.tilt[landing]
    run.wrenches[falling] = 0.0
    result = run.estimate(first_tilt=UPSIDE_DOWN)
    assert result.tilt_deg[result.between(0.72)].max() < 1.0
    assert result.statuses(1.8) == {"good"}


def test_a_stride_s_flight_is_good_and_coasted_through_with_growing_sigmas_and_no_jump():
    result = motion(10.0, 500.0, **RUNNING).noisy().estimate()
    late = result.between(3.0)
    flying = ~result["contacts"].any(axis=1)
    in_flight = np.flatnonzero(late & flying & np.roll(flying, 25))
    assert 0.1 < len(in_flight) / late.sum() < 0.3
    assert result.statuses(3.0) == {"good"}
    for name in ("tilt_sigma", "velocity_sigma"):
        assert np.median(result[name][in_flight] - result[name][in_flight - 20]) > 0.0
    assert np.abs(np.diff(result.velocity_error[late], axis=0)).max() < 0.002
    assert np.abs(np.diff(result.position_error[late])).max() < 1e-4
    assert np.abs(np.diff(result.tilt_deg[late])).max() < 0.002


@pytest.mark.parametrize(("start", "support"), [(4.0, "single"), (0.9, "double")])
def test_a_slipping_foot_counts_for_less(start, support):
    run = motion(
        7.0,
        400.0,
        slip=(start + 0.3 * (support == "double"), 0.2, 0.08),
        stand=1.5 if support == "single" else 9,
    ).noisy()
    ours, papers = run.estimate(), run.estimate({"gyro_bias.enabled": False, "gains.gamma": 2.0})
    assert ours.position_error[-1] < 0.15 * papers.position_error[-1]
    assert ours.tilt_deg[ours.between(start)].max() < 0.3 * papers.tilt_deg[papers.between(start)].max()


@pytest.mark.parametrize("ground", ["any", "level"])
def test_level_ground_holds_the_height_of_feet_that_seem_to_sink_with_no_jump(ground):
    run = motion(12.0, 200.0).noisy()
    for foot, name in enumerate(("left_foot_z", "right_foot_z")):  # Each gives way by 8 mm as it is unloaded.
        load = run.wrenches[:, foot, 2] / (60 * G)
        run.joints[:, run.names.index(name)] += 0.008 * np.where(np.gradient(load) < 0, 1 - load, load == 0)
    result = run.estimate({"ground": ground})
    error = result["position"][:, 2] - run.position[:, 2]
    assert abs(error[-1]) < 0.005 if ground == "level" else abs(error[-1]) > 0.02
    assert np.abs(np.diff(error[200:])).max() < 2e-4


class Fall(Motion):
    """Falls on its face at 3 s, stops short of the floor, turns, and is up again at 12 s. Its feet carry nothing."""

    def base(self, t):
        down = smooth((t - 3.0) / 0.7) - smooth((t - 8.0) / 4.0)
        rotation = Rotation.from_euler("ZY", column(smooth((t - 5.0) / 2.0), 1.4 * down))
        return rotation.apply([0, 0, HEIGHT]), rotation

    def foot(self, index, t):
        _, rotation = self.base(t)
        place = rotation.apply([0.0, self.feet[index][1][1], 0.0])
        return place, rotation, 1.0 * ((t < 3.0) | (t > 12.0))


def test_after_a_fall_the_robot_is_on_the_floor_that_it_left():
    result = Fall(16.0, 200.0, stand=99.0).sample().noisy().estimate()
    assert result.statuses(3.8, 12.0) == {"degraded"}
    falling = result.between(3.0, 3.8)
    assert np.abs(result.velocity_error[falling]).max() < 0.02  # So it may be called good.
    assert result.statuses(14.0) == {"good"}
    error = result["position"][:, 2] - result.run.position[:, 2]
    assert np.abs(error[result.between(12.0)]).max() < 0.15
    assert abs(error[-1]) < 0.01
    assert result.tilt_deg[result.between(14.0)].max() < 0.3


def test_gains_change_while_running():
    run = motion(4.0, 100.0, stand=99.0)
    lags = []
    for gamma in (1.0, 10.0):
        estimator = Estimator(
            run.urdf, run.parameters.updated({"gyro_bias.enabled": False, "gains.gamma": 1.0})
        )
        joints = dict(zip(run.names, run.joints[0], strict=True))
        for step in range(1500):
            if step == 500:
                estimator.set_gains(5.0, 9.8, gamma)
            estimate = estimator.step(step / 100, (0, 0.01, 0), run.accel[0], joints, run.wrenches[0])
        lags.append(np.radians(degrees_between(np.array(estimate.tilt), run.tilt[0])) / 0.01)
    np.testing.assert_allclose(lags, [5 / 9.8 + 1.0, 5 / 9.8 + 0.1], rtol=0.02)
    with pytest.raises(TiltEstimatorError, match=r"gains\.alpha1"):
        estimator.set_gains(-1.0, 9.8, 1.0)


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("gyro", (np.nan, 0, 0), "gyro must be finite"),
        ("accel", (0, 0, 1e30), "accel must be finite"),
        ("accel", (0, 0), "3 numbers"),
        ("time", 0.0, "not after"),
        ("joints", [0.0], "14 joint positions"),
        ("joints", [np.nan] * 14, "not finite"),
        ("joints", {"waist": 0.0}, "left_foot_x"),
        ("wrenches", [None], "each of the 2 feet"),
    ],
)
def test_a_bad_sample_is_refused_by_name_and_changes_nothing(name, value, words):
    run = motion(4.0, 100.0, stand=-5.0)
    estimator = Estimator(run.urdf, run.parameters)
    for i in range(20):
        joints = dict(zip(run.names, run.joints[i], strict=True))
        sample = {"time": run.time[i], "gyro": run.gyro[i], "accel": run.accel[i], "joints": joints}
        sample["wrenches"] = run.wrenches[i]
        if i == 10:
            with pytest.raises(TiltEstimatorError, match=words):
                estimator.step(**sample | {name: value})
        estimate = estimator.step(**sample)
    assert estimate.position == run.estimate().estimates[19].position


def test_the_paper_s_observer_gives_the_tilt_of_the_releases_through_a_flight():
    run = Motion(1.5, 2000.0, stand=-5.0).sample()
    run.wrenches[2000:2400] = 0.0
    run.gyro[:] += 0.01
    result = run.estimate({"gyro_bias.enabled": False}, first_tilt=(0.3, 0.0, 1.0))
    released = (0.0998767853884873, 0.014630044683393607, 0.9948922502125664)
    np.testing.assert_allclose(result["tilt"][-1], released, atol=1e-9)
