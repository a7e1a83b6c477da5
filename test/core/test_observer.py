"""The paper's theorems, on the discrete observer."""

import numpy as np
import paper
import pytest
from scipy.spatial.transform import Rotation
from stilts import G, degrees_between

from tilt_estimator_ros.core.paper.observer import Gains, Observer

UP = np.array([0.0, 0.0, 1.0])


def tumble(observer, gains, dt, steps, spin=(0.7, -1.1, 0.4), push=(0.3, 0.1, -0.2)):
    """A body that spins and accelerates steadily. Yields the errors z1, z2' and z2, in the world frame."""
    rotations = Rotation.from_rotvec(np.outer(dt * np.arange(1, steps + 1), spin)).as_matrix()
    for step, R in enumerate(rotations, start=1):
        velocity = np.array(push) * step * dt
        mean = velocity - 0.5 * dt * np.array(push)
        observer.update(dt, spin, tuple(R.T @ (push + G * UP)), tuple(R.T @ mean), Gains(*gains))
        yield velocity - R @ observer.velocity, UP - R @ observer.intermediate, UP - R @ observer.tilt


def anywhere(seed):
    random = np.random.default_rng(seed)
    tilt = random.normal(size=3) if seed % 2 else (1e-3 * random.normal(), 1e-3, -1.0)
    observer = Observer(tuple(tilt), tuple(random.normal(0, 3, 3)))
    observer.intermediate = tuple(random.normal(0, 2, 3)) if seed % 4 < 2 else observer.tilt
    return observer


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("gains", [(5, 9.8, 2), (100, 20, 3)])
def test_it_converges_from_anywhere_with_a_unit_tilt_and_a_falling_lyapunov_function(seed, gains):
    observer, values = anywhere(seed), []
    for errors in tumble(observer, gains, 0.05, 1600 if gains[0] == 100 else 400):
        assert np.linalg.norm(observer.tilt) == pytest.approx(1.0, abs=1e-14)
        values.append(paper.lyapunov(*errors, *gains))
    assert np.abs(errors).max() < 1e-5
    assert (np.diff(values) < 1e-20).all()


@pytest.mark.parametrize("gains", [(5, 9.8, 2), (100, 20, 3), (7, 10, 1)])
def test_the_first_stage_decays_as_the_roots_of_its_polynomial(gains):
    dt = 0.001
    errors = np.array(list(tumble(Observer((0.3, 0.0, 1.0), (1.0, 0.0, 0.0)), gains, dt, 1500)))[:, :2, 0]
    one_step = np.linalg.lstsq(errors[:-1], errors[1:], rcond=None)[0]
    measured = np.log(np.linalg.eigvals(one_step).astype(complex)) / dt
    expected = np.roots([1, *gains[:2]])
    np.testing.assert_allclose(np.sort_complex(measured), np.sort_complex(expected), rtol=2e-3)


@pytest.mark.parametrize("dt", [5e-5, 0.02, 0.17, 1.0])
def test_it_is_stable_at_any_step(dt):
    gains = (100, 20, 3)
    values = [paper.lyapunov(*errors, *gains) for errors in tumble(anywhere(1), gains, dt, 600)]
    assert (np.diff(values) < 1e-18).all()
    assert values[-1] < (0.02 if dt > 0.01 else 1.0) * values[0]


def test_exactly_opposite_stages_and_a_vanishing_first_stage_keep_a_unit_tilt():
    for intermediate in ((0.0, 0.0, 1.0), (0.0, 0.0, 0.0)):
        observer = Observer((0.0, 0.0, -1.0))
        observer.intermediate = intermediate
        observer.update(10.0, (0, 0, 0), tuple(G * np.array(intermediate)), (0, 0, 0), Gains(5, 9.8, 1e4))
        assert observer.tilt == (0.0, 0.0, -1.0)


def test_it_follows_the_paper_s_differential_equations():
    gains, dt = (5, 9.8, 2), 0.001
    observer = Observer((0.5, -0.8, -0.3), (0.2, 0.0, -1.0))
    state = np.array([observer.velocity, observer.intermediate, observer.tilt])

    def inputs(t):  # These need not be those of any real motion.
        return np.sin(t * np.array([1, 2, 3])), [np.cos(5 * t), 1.0, G], np.cos(t * np.array([2, 0.5, 1]))

    for step in range(2000):
        state = paper.runge_kutta(state, dt, lambda s, step=step: inputs((step + s) * dt), gains)
        gyro, accel, velocity = inputs((step + 0.5) * dt)
        to_end = Rotation.from_rotvec(-0.5 * dt * gyro).as_matrix()
        observer.update(dt, tuple(gyro), tuple(to_end @ accel), tuple(to_end @ velocity), Gains(*gains))
    np.testing.assert_allclose([observer.velocity, observer.intermediate], state[:2], atol=1e-5)
    assert degrees_between(np.array(observer.tilt), state[2]) < 0.02
