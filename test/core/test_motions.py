"""One contact model for every motion: running, a flip, lying down, and what the filter must recover from."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from acrobatics import BACK, Flip, LieDown, Sprint
from stilts import G, Motion, rms

SOURCES = ["wrench", "effort", "kinematics"]
LANDING = Flip.OFF + Flip.FLIGHT


@cache
def sampled(kind, duration, **options):
    return kind(duration, 250.0, **options).sample().noisy(0.003, 0.03, 0.003, 2e-5, 1.0)


def speed_error(result):
    return np.linalg.norm(result.velocity_error, axis=1)


def good(result):
    return np.array([status.value == "good" for status in result["status"]])


def assert_honest(result):
    """No good sample is 30 cm/s off, and the sigmas cover the errors."""
    error = speed_error(result)
    assert error[good(result)].max() < 0.3
    assert np.mean(error > 3 * result["velocity_sigma"]) < 0.01
    assert np.mean(np.radians(result.tilt_deg) > 3 * result["tilt_sigma"]) < 0.01


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize(("kind", "duration"), [(Sprint, 7.0), (Flip, 7.0), (LieDown, 13.0)])
def test_every_source_follows_every_motion_and_calls_it_good(kind, duration, source):
    result = sampled(kind, duration).estimate({"contact.source": source})
    late = result.between(3.0)
    assert result.tilt_deg[late].max() < 0.3
    assert rms(speed_error(result)[late]) < 0.02
    assert abs(result["position"][-1, 2] - result.run.position[-1, 2]) < 0.02
    assert good(result)[late].mean() > 0.95
    assert_honest(result)


@pytest.mark.parametrize("source", SOURCES)
def test_in_flight_no_foot_is_down_and_the_sigmas_grow(source):
    result = sampled(Flip, 7.0).estimate({"contact.source": source})
    flying = result.between(Flip.OFF + 0.05, LANDING - 0.05)
    assert not result["contacts"][flying].any() and not result["shares"][flying].any()
    assert all(result.estimates[row].anchor_velocity_measurement is None for row in np.flatnonzero(flying))
    for name in ("tilt_sigma", "velocity_sigma", "heading_sigma", "position_sigma"):
        assert result[name][flying][-1] > result[name][flying][0]


@pytest.mark.parametrize("source", SOURCES)
def test_a_robot_on_its_back_is_anchored_there(source):
    result = sampled(LieDown, 13.0).estimate({"contact.source": source})
    lying = result.between(6.0, 8.5)
    assert result["shares"].shape[1] == 2 and result["shares"][lying].mean() < 0.01
    assert not result["contacts"][lying].any()
    below = np.median((result["position"] - result["anchor"])[lying], axis=0)
    np.testing.assert_allclose(below, [0, 0, BACK], atol=0.002)
    assert result.position_error[lying].max() < 0.02


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("start", [Flip.OFF + 0.1, Flip.OFF + 0.35])
def test_it_recovers_from_a_start_in_mid_air(source, start):
    result = sampled(Flip, 7.0).estimate({"contact.source": source}, start=round(250 * start))
    assert "good" not in result.statuses(0.0, LANDING)
    assert result.statuses(LANDING + 2.0) == {"good"}
    assert result.tilt_deg[good(result)].max() < 2.0 and speed_error(result)[good(result)].max() < 0.1


@pytest.mark.parametrize("source", SOURCES)
def test_it_recovers_from_a_landing_that_clips_the_accelerometer(source):
    run = sampled(Flip, 7.0)
    clipped = replace(run, accel=run.accel.clip(-4.5 * G, 4.5 * G))
    assert (run.accel - clipped.accel).sum() / 250 > 1.0  # m/s
    result = clipped.estimate({"contact.source": source})
    assert_honest(result)
    assert result.statuses(LANDING + 1.0) == {"good"}
    assert speed_error(result)[result.between(LANDING + 1.0)].max() < 0.03


class Slide(Motion):
    """Stands, and slides 1.2 m on ice from 3 s to 5 s."""

    def shift(self, t):
        return np.outer(1.2 * np.sin(np.pi / 2 * np.clip((t - 3.0) / 2.0, 0, 1)) ** 2, [1.0, 0.0, 0.0])

    def base(self, t):
        position, rotation = super().base(t)
        return position + self.shift(t), rotation

    def foot(self, index, t):
        position, rotation, weight = super().foot(index, t)
        return position + self.shift(t), rotation, weight


@pytest.mark.parametrize("source", ["wrench", "kinematics"])
def test_it_recovers_from_a_long_slide_and_is_not_good_while_it_is_lost(source):
    result = sampled(Slide, 10.0, stand=99.0).estimate({"contact.source": source})
    assert speed_error(result)[good(result)].max() < 0.3
    assert result.statuses(8.0) == {"good"}
    assert speed_error(result)[result.between(8.0)].max() < 0.02
    assert result.tilt_deg[-1] < 0.5


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("gap", [0.2, 0.4])
def test_the_sigmas_cover_what_a_gap_in_a_turn_hides(source, gap):
    run = sampled(Sprint, 7.0, turn_rate=1.0)
    kept = (run.time < 4.0) | (run.time > 4.0 + gap)
    rows = {
        name: value[kept] for name, value in vars(run).items() if name not in ("urdf", "parameters", "names")
    }
    result = replace(run, **rows).estimate({"contact.source": source})
    assert (np.abs(result.heading_deg) < 3 * np.degrees(result["heading_sigma"])).all()
    assert (result.position_error < 3 * result["position_sigma"]).all()
    assert_honest(result)
    assert result.statuses(6.5) == {"good"}


def test_a_long_fall_is_not_good():
    run = sampled(Motion, 6.0, stand=99.0)
    falling = run.time > 3.0
    accel, wrenches = run.accel - G * run.tilt * falling[:, None], run.wrenches * ~falling[:, None, None]
    result = replace(run, accel=accel, wrenches=wrenches).estimate()
    assert result.statuses(2.0, 3.7) == {"good"}
    assert result.statuses(4.1) == {"degraded"}
