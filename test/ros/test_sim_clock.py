"""Times of arrival on a /clock that ticks more slowly than the IMU."""

import numpy as np
import pytest

pytest.importorskip("rclpy")
from tilt_estimator_ros.inputs.imu import LEAST_STEP
from tilt_estimator_ros.ros.sim_clock import SimClock

MS, WALL, START = 10**6, 1_800_000_000 * 10**9, 1_700_000_000 * 10**9


def timed(simulated, ticks_ms, samples_ms, delays_ms=0.0):
    """The times given to samples, in ms from START. `simulated` takes the system's ms to the simulation's."""
    clock, times = SimClock(), []
    ticks = [
        (came, START + round(simulated(sent) * MS))
        for sent, came in zip(ticks_ms, ticks_ms + delays_ms, strict=True)
    ]
    for came, tick in sorted([*ticks, *((each, 0) for each in samples_ms)]):
        if tick:
            clock.tick(tick, WALL + round(came * MS))
        else:
            times.append(clock.at(WALL + round(came * MS), "imu") - START)
    return np.array(times) / MS


@pytest.mark.parametrize("rate", [0.2, 1.0, 3.0])
@pytest.mark.parametrize("period", [1.0, 10.0, 100.0])
def test_samples_between_ticks_get_their_own_times(rate, period):
    ticks, samples = np.arange(0.0, 3000.0, period), np.arange(2000.5, 3000.0)
    delays = np.random.default_rng(0).uniform(0.0, 0.1, len(ticks))
    np.testing.assert_allclose(
        timed(lambda ms: rate * ms, ticks, samples, delays), rate * samples, atol=0.25 * rate
    )


def test_late_ticks_never_take_the_time_back():
    ticks, samples = np.arange(0.0, 3000.0, 10.0), np.arange(500.5, 3000.0)
    times = timed(lambda ms: ms, ticks, samples, np.where(np.arange(len(ticks)) % 20 == 0, 8.0, 0.0))
    assert np.diff(times).min() * MS > 0.99 * LEAST_STEP
    assert np.median(np.abs(times - samples)) < 0.01


@pytest.mark.parametrize("ticks_in_pause", [True, False])
def test_a_pause_takes_no_time(ticks_in_pause):
    def running(ms):
        return ms[(ms <= 1000) | (ms >= 6000)]

    def simulated(ms):
        return ms - np.clip(ms - 1000, 0, 5000)

    ticks, samples = np.arange(0.0, 7000.0, 10.0), running(np.arange(500.5, 7000.0))
    times = timed(simulated, ticks if ticks_in_pause else running(ticks), samples)
    np.testing.assert_allclose(times, simulated(samples), atol=0.01)


def test_the_time_follows_a_clock_that_starts_again():
    samples = np.arange(500.5, 4000.0)
    times = timed(lambda ms: ms % 2000, np.arange(0.0, 4000.0, 10.0), samples)
    np.testing.assert_allclose(times, samples % 2000, atol=0.01)
