"""The biases and the sigmas, as a controller sees them."""

from functools import cache

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from stilts import QUADRUPED, G, Motion, rms

PAPER_NOISE = (0.02, 0.5, 0.01)
ACCEL_BIAS = np.array([0.05, -0.05, 0.05])
TROT = {
    "feet": tuple(QUADRUPED.items()),
    "period": 0.5,
    "duty": 0.52,
    "speed": 0.8,
    "foot_roll": 0.5,
    "mass": 15,
}
RUNNING = {"period": 0.7, "duty": 0.35, "speed": 1.5}


@cache
def motion(*arguments, **options):
    return Motion(*arguments, **options).sample()


def assert_sigmas(result, rows):
    rows = rows & np.array([status.value == "good" for status in result["status"]])
    tilt, tilt_sigma = np.radians(result.tilt_deg[rows]), result["tilt_sigma"][rows]
    velocity, velocity_sigma = result.velocity_error[rows], result["velocity_sigma"][rows]
    assert np.mean(tilt > 3 * tilt_sigma) <= 0.01
    assert np.mean(np.abs(velocity).max(axis=1) > 3 * velocity_sigma) <= 0.01
    assert rms(tilt_sigma) <= 3 * rms(tilt) / np.sqrt(2)
    assert rms(velocity_sigma) <= 3 * rms(velocity)


@pytest.mark.parametrize(
    ("rate", "options"), [(100.0, {}), (2000.0, {"chest": True}), (500.0, TROT), (500.0, RUNNING)], ids=str
)
def test_the_defaults_serve_other_rates_and_gaits_with_sigmas_that_mean_something(rate, options):
    run = motion(10.0, rate, **options).noisy(0.005, 0.15, 0.01, 1e-4, 1.0)
    run.gyro[:] *= [1.003, 0.997, 1.003]
    run.accel[:] *= [0.997, 1.003, 1.0]
    result = run.estimate({"accel_bias.limit": 0.0})
    late = result.between(3.0)
    assert rms(result.tilt_deg[late]) < 0.12
    assert result.position_error[-1] < 0.005 * np.linalg.norm(result.run.position[-1])
    assert_sigmas(result, late)


@pytest.mark.parametrize("turn_rate", [0.0, 0.5])
@pytest.mark.parametrize("noise", [(0.003, 0.05), (0.01, 0.2)], ids=str)
def test_the_sigmas_hold_from_the_first_good_sample_with_a_biased_imu(noise, turn_rate):
    run = motion(15.0, 200.0, turn_rate=turn_rate).noisy(*noise, 0.003, accel_bias=ACCEL_BIAS)
    result = run.estimate()
    assert_sigmas(result, result.between(0.0))


def test_turning_reveals_the_accelerometer_s_bias_and_until_then_the_sigma_includes_it():
    run = motion(20.0, 200.0, stand=5.0, turn_rate=0.5).noisy(0.003, 0.03, 0.003, accel_bias=ACCEL_BIAS)
    result = run.estimate()
    before, after = result.between(2.0, 5.0), result.between(12.0)
    assert result.tilt_deg[before] == pytest.approx(np.degrees(0.05 * np.sqrt(2) / G), abs=0.08)
    assert np.degrees(result["tilt_sigma"][before]) == pytest.approx(0.39, abs=0.03)
    assert rms(result.tilt_deg[after]) < 0.08
    assert_sigmas(result, after)
    np.testing.assert_allclose(result["accel_bias"][-1], ACCEL_BIAS, atol=0.01)
    np.testing.assert_allclose(result["accel"], run.accel - result["accel_bias"], atol=1e-12)
    assert np.abs(np.diff(result.tilt_deg[400:])).max() < 0.01


def test_a_turn_that_finds_no_bias_takes_it_out_of_the_sigma():
    result = motion(20.0, 200.0, stand=5.0, turn_rate=0.5).noisy(0.005, 0.05).estimate()
    assert not result["accel_bias"][-1, :2].round(3).any()
    error, sigma = np.radians(result.tilt_deg[2400:]), result["tilt_sigma"][2400:]
    assert (error < 3 * sigma).all() and rms(sigma) < 3 * rms(error)


def test_a_bias_that_is_not_taken_out_stays_in_the_tilt_and_in_its_sigma():
    run = motion(15.0, 100.0, turn_rate=0.5).noisy(accel_bias=ACCEL_BIAS)
    for name in ("accel_bias.enabled", "gyro_bias.enabled"):
        result = run.estimate({name: False})
        assert not result["accel_bias"].any()
        assert rms(result.tilt_deg[result.between(8.0)]) > 0.2
        assert_sigmas(result, result.between(8.0))


@pytest.mark.parametrize("enabled", [True, False])
def test_known_offsets_are_where_learning_starts(enabled):
    clean, gyro, accel = (
        motion(3.0, 100.0, stand=-5.0),
        np.array([0.1, 0.0, -0.2]),
        np.array([1.0, -0.5, 0.2]),
    )
    plain = clean.noisy().estimate({"gyro_bias.enabled": enabled})
    values = {"gyro_bias.enabled": enabled, "imu.gyro_offset": gyro, "imu.accel_offset": accel}
    offset = clean.noisy(bias=gyro, accel_bias=accel).estimate(values)
    np.testing.assert_allclose(offset["tilt"], plain["tilt"], atol=1e-9)
    np.testing.assert_allclose(offset["gyro_bias"], plain["gyro_bias"] + gyro, atol=1e-9)
    np.testing.assert_allclose(offset["accel_bias"], plain["accel_bias"] + accel, atol=1e-9)


@pytest.mark.parametrize("start", [0.0, 4.0])
def test_a_gyro_bias_past_its_limit_is_said(start):
    run = motion(10.0, 100.0, stand=99.0).noisy()
    run.gyro[run.time >= start, 2] += 0.06
    result = run.estimate()
    assert result.statuses(start + 1.6) == {"degraded"}
    assert "gyro_bias.limit" in result["reason"][-1]


def test_an_accelerometer_s_bias_past_its_limit_is_said():
    result = motion(10.0, 100.0, stand=99.0).noisy(accel_bias=[0, 0, 0.5]).estimate({"accel_bias.limit": 0.3})
    assert result.statuses(5.0) == {"degraded"}
    assert "accel_bias.limit" in result["reason"][-1]


class Turntable(Motion):
    """Stands on a floor that turns at 0.03 rad/s for 20 s, from the time `heading`."""

    def path(self, t):
        return np.zeros((len(t), 3)), 0.0 * t

    def floor(self, t):
        return Rotation.from_euler("z", 0.03 * np.clip(t - self.heading, 0.0, 20.0)[:, None])

    def base(self, t):
        position, rotation = super().base(t)
        return position, self.floor(t) * rotation

    def foot(self, index, t):
        position, rotation, weight = super().foot(index, t)
        return self.floor(t).apply(position), self.floor(t) * rotation, weight


@pytest.mark.parametrize("start", [-1.0, 3.0])
def test_a_floor_that_turns_is_followed_once_the_bias_is_known_and_is_in_the_sigma_before(start):
    result = Turntable(28.0, 100.0, stand=99.0, heading=start).sample().noisy(bias=0.003).estimate()
    error = np.abs(result.heading_deg - result.heading_deg[0])
    assert (error <= 3 * np.degrees(result["heading_sigma"])).all()
    assert error[-1] < 1.0 or start < 0.0
    np.testing.assert_allclose(result["gyro_bias"][-1], 0.003, atol=3e-4)


def test_the_bias_is_learnt_in_motion_under_the_paper_s_noise():
    result = motion(40.0, 1000.0, stand=-5.0).noisy(*PAPER_NOISE).estimate()
    late = result.between(20.0)
    assert rms(result.tilt_deg[late]) <= 0.1
    np.testing.assert_allclose(
        np.cross(result["gyro_bias"][-1] - 0.01, result.run.tilt.mean(axis=0)), 0.0, atol=5e-4
    )
    assert abs(result.heading_deg[-1] - result.heading_deg[0]) < 3 * np.degrees(result["heading_sigma"][-1])


def test_at_rest_all_three_axes_are_learnt_and_nothing_drifts():
    bias = np.array([0.01, -0.01, 0.01])
    result = motion(60.0, 250.0, stand=99.0).noisy(0.001, 0.025, bias, 1e-4, 2.0).estimate()
    np.testing.assert_allclose(result["gyro_bias"][-1], bias, atol=5e-5)
    assert result.position_error[result.between(3.0)].max() < 0.002
    assert np.abs(result.heading_deg).max() < 0.1


@pytest.mark.parametrize("rate", [0.002, 0.02])
def test_a_slow_turn_is_not_learnt_as_bias(rate):
    result = motion(20.0, 100.0, stand=99.0, twist_rate=rate).noisy().estimate()
    assert abs(result["gyro_bias"][-1, 2]) < 1e-4
    assert abs(result.heading_deg[-1]) < 0.25


@pytest.mark.parametrize("gains", [(100, 20, 3), (1, 4, 1), (50, 1000, 10)])
def test_learning_the_bias_is_stable_with_other_gains(gains):
    values = dict(zip(("gains.alpha1", "gains.alpha2", "gains.gamma"), gains, strict=True))
    result = motion(60.0, 100.0, stand=-5.0).noisy(0.0, 0.0, 0.01).estimate(values)
    np.testing.assert_allclose(
        np.cross(result["gyro_bias"][-1] - 0.01, result.run.tilt.mean(axis=0)), 0.0, atol=1e-3
    )
    assert result.tilt_deg[-1] < 0.3


def test_noise_alone_is_not_taken_for_a_bias():
    run = motion(4.0, 1000.0, stand=-5.0)
    found = [np.linalg.norm(run.noisy(0.02, 0.5, seed=seed).estimate()["gyro_bias"][-1]) for seed in range(3)]
    assert max(found) < 3e-4


def test_the_bias_stays_within_its_limit_and_can_be_turned_off():
    run = motion(20.0, 100.0, stand=-5.0).noisy(bias=0.05)
    assert np.linalg.norm(
        run.estimate({"gyro_bias.limit": 0.02})["gyro_bias"], axis=1
    ).max() == pytest.approx(0.02, rel=0.01)
    assert not run.estimate({"gyro_bias.enabled": False})["gyro_bias"].any()


class Sway(Motion):
    """Stands, and sways by 0.2 degrees as a policy does."""

    def base(self, t):
        position, rotation = super().base(t)
        return position, rotation * Rotation.from_rotvec(0.0035 * np.sin(np.outer(t, [2.0, 3.1, 1.3])))


@pytest.mark.parametrize("source", ["wrench", "kinematics"])
def test_the_bias_about_the_vertical_is_learnt_while_the_robot_stands_and_sways(source):
    run = Sway(4.0, 200.0, stand=99.0).sample().noisy(0.003, 0.03, 0.004, 2e-5)
    assert run.estimate({"contact.source": source})["gyro_bias"][-1, 2] == pytest.approx(0.004, abs=5e-4)


def test_it_is_learnt_while_the_robot_hangs_still():
    run = motion(30.0, 100.0, stand=99.0).noisy(0.003, 0.03, 0.008)
    run.wrenches[:] = 0.0
    result = run.estimate()
    assert result["gyro_bias"][-1, 2] == pytest.approx(0.008, abs=2e-4)
    assert abs(result.heading_deg[-1]) < 0.3
    assert result.statuses(0.1) == {"degraded"}


class Skid(Motion):
    """Its feet skid outward while it turns, as on a polished floor."""

    def foot(self, index, t):
        position, rotation, weight = super().foot(index, t)
        within = np.maximum((t - self.stand) / self.period + self.feet[index][1][2], 0.0) % 1.0
        skid = 0.04 * self.effort(t) * np.sin(np.pi * within) ** 2 * (1.0 + np.sin(self.turn_rate * t))
        return position + rotation.apply([0.0, 1.0, 0.0]) * skid[:, None], rotation, weight


def test_feet_that_skid_do_not_make_the_accelerometer_s_bias_spoil_the_tilt():
    run = Skid(16.0, 200.0, turn_rate=0.6, **TROT).sample().noisy(0.003, 0.03, 0.003)
    learnt, plain = (run.estimate({"accel_bias.enabled": each}).tilt_deg[600:] for each in (True, False))
    assert rms(learnt) < 1.05 * rms(plain)
