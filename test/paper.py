"""The paper's equations in plain NumPy, symbol for symbol: the oracle of the tests and the benchmark's baseline."""

import numpy as np
import pinocchio as pin

G0 = 9.80665


def S(v):
    return np.array([[0.0, -v[2], v[1]], [v[2], 0.0, -v[0]], [-v[1], v[0], 0.0]])


def observer_rates(state, y_g, y_a, y_v, alpha1, alpha2, gamma):
    """The rates of x1, x2' and x2, the rows of `state`."""
    x1, x2p, x2 = state
    return np.array(
        [
            -S(y_g) @ x1 - G0 * x2p + y_a + alpha1 * (y_v - x1),
            -S(y_g) @ x2p - alpha2 / G0 * (y_v - x1),
            -S(y_g - gamma * S(x2) @ x2p) @ x2,
        ]
    )


def runge_kutta(state, dt, inputs, gains):
    """One step of the observer. `inputs(fraction)` gives y_g, y_a and y_v within it."""
    k1 = observer_rates(state, *inputs(0.0), *gains)
    k2 = observer_rates(state + 0.5 * dt * k1, *inputs(0.5), *gains)
    k3 = observer_rates(state + 0.5 * dt * k2, *inputs(0.5), *gains)
    k4 = observer_rates(state + dt * k3, *inputs(1.0), *gains)
    state = state + dt / 6 * (k1 + 2 * k2 + 2 * k3 + k4)
    state[2] /= np.linalg.norm(state[2])
    return state


def moving_anchor_velocity(y_g, c_R, c_p, c_p_dot, c_omega, v_a):
    """y_v, from the IMU's pose and twist in the control frame, and the anchor's velocity in it."""
    return c_R.T @ c_p_dot + S(y_g - c_omega) @ c_R.T @ c_p + c_R.T @ v_a


def lyapunov(z1, z2p, z2, alpha1, alpha2, gamma):
    """V, of the appendix."""
    return (
        alpha2 / (8 * alpha1 * G0) * z1 @ z1
        + np.sum((alpha1 * z1 + G0 * z2p) ** 2) / (8 * alpha1 * G0)
        + alpha1 * G0 / (4 * alpha2) * z2p @ z2p
        + z2 @ z2 / (2 * gamma)
    )


def triad(up, magnetometer, reference):
    """The orientation in which `up` is vertical and `magnetometer` heads as the world's `reference` does."""

    def frame(first, second):
        across = np.cross(first, second)
        across /= np.linalg.norm(across)
        return np.column_stack([first, across, np.cross(first, across)])

    return frame(np.array([0.0, 0.0, 1.0]), reference) @ frame(up, magnetometer).T


class PlainEstimator:
    """The section "Open-source implementation": soles weighted by force, finite differences, observer, TRIAD.

    The control frame has the root link's axes. The base is the root link.
    """

    def __init__(self, model, imu, soles, gains, tilt):
        self.model, self.data, self.gains = model, model.createData(), gains
        self.imu, self.soles = imu, soles  # each a frame's index and an offset from it
        self.state = np.array([np.zeros(3), tilt, tilt])
        self.before = None

    def step(self, dt, y_g, y_a, joints, forces, yaw):
        pin.framesForwardKinematics(self.model, self.data, np.r_[0, 0, 0, 0, 0, 0, 1, joints])
        imu = self.data.oMf[self.imu[0]] * self.imu[1]
        feet = np.array([(self.data.oMf[frame] * offset).translation for frame, offset in self.soles])
        weights = np.asarray(forces) / np.sum(forces)
        c_R, c_p = imu.rotation.copy(), imu.translation - weights @ feet
        if self.before is None:
            self.before = c_R, c_p, weights, feet, y_g, y_a
            self.anchor = np.zeros(3)
        R0, p0, weights0, feet0, y_g0, y_a0 = self.before
        self.before = c_R, c_p, weights, feet, y_g, y_a

        # Finite differences hold at the middle of the step.
        c_omega = pin.log3(R0.T @ c_R) / dt
        v_a = (weights - weights0) @ (0.5 * (feet + feet0)) / dt
        middle = R0 @ pin.exp3(0.5 * dt * c_omega)
        y_v = moving_anchor_velocity(
            0.5 * (y_g + y_g0), middle, 0.5 * (c_p + p0), (c_p - p0) / dt, c_omega, v_a
        )
        self.state = runge_kutta(
            self.state, dt, lambda s: (y_g0 + s * (y_g - y_g0), y_a0 + s * (y_a - y_a0), y_v), self.gains
        )
        R = triad(self.state[2], c_R[0], np.array([np.cos(yaw), np.sin(yaw), 0.0]))
        R_base = R @ c_R.T
        self.anchor = self.anchor + R_base @ v_a * dt
        position = self.anchor - R_base @ (weights @ feet)
        omega = c_R @ (y_g - c_omega)
        velocity = c_R @ y_v - np.cross(omega, imu.translation)
        return y_v, R_base, position, velocity
