import numpy as np
import pytest
from scipy.integrate import solve_ivp

from tilt_estimator_ros.model.vectors import GRAVITY
from tilt_estimator_ros.sim.rivals import OneStageObserver

GYRO, ACCEL, Y_V = (0.3, -0.2, 0.5), (1.0, -2.0, 9.0), (0.2, 0.1, -0.3)
START = (0.6, 0.0, 0.8)


@pytest.mark.parametrize("k2v", [0.0, 100.0], ids=["Benallegue 2017", "Hua 2016"])
def test_the_steps_follow_the_differential_equations(k2v):
    def rates(_, state):
        x1, x2 = state[:3], state[3:]
        e = Y_V - x1
        s = 100 * e - k2v * np.cross(x2, np.cross(x2, e))
        return [
            *(-np.cross(GYRO, x1) - GRAVITY * x2 + ACCEL + s),
            *-np.cross(GYRO + 20 * np.cross(x2, e), x2),
        ]

    expected = solve_ivp(rates, (0, 0.5), [0, 0, 0, *START], rtol=1e-9, atol=1e-9).y[:, -1]
    observer = OneStageObserver(START, 100.0, k2v, 20.0)
    for _ in range(500):
        observer.update(1e-3, GYRO, ACCEL, Y_V)
    assert [*observer.velocity, *observer.tilt] == pytest.approx(expected, abs=1e-3)


def test_they_converge_at_100_hz_where_explicit_steps_would_not():
    observer = OneStageObserver(START, 100.0, 150.0, 20.0)
    for _ in range(1500):
        observer.update(0.01, (0.0, 0.0, 0.0), (0.0, 0.0, GRAVITY), (0.0, 0.0, 0.0))
    assert observer.tilt == pytest.approx((0, 0, 1), abs=1e-4)
