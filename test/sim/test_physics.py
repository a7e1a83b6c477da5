"""What the rig assumes of MuJoCo, held against the installed version."""

import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid
from scipy.spatial.transform import Rotation

from tilt_estimator_ros import read_urdf
from tilt_estimator_ros.model.vectors import GRAVITY
from tilt_estimator_ros.sim import scenarios
from tilt_estimator_ros.sim.body import Body, Motion
from tilt_estimator_ros.sim.physics import BUSH_STIFFNESS, World

pytest.importorskip("mujoco")


class Stander:
    """An experiment's robot, holding its first posture."""

    def __init__(self, experiment, friction=1.0):
        urdf = read_urdf(experiment.parameters["urdf"])
        self.body = Body(urdf, experiment.parameters)
        self.world = World(
            urdf, experiment.parameters, self.body.joint_names, 1000.0, friction, experiment.bushes
        )
        self.plan, (base,), (self.posture,) = Motion(self.body, experiment.gait).at(np.zeros(1))
        self.world.place(base, self.posture)

    def hold(self, seconds, push=(0.0, 0.0, 0.0)):
        return [self.world.step(self.posture, np.array(push)) for _ in range(round(seconds * 1000))]

    def contacts(self):
        """Each contact's depth (m), rate of sinking (m/s) and normal force (N)."""
        data = self.world.data
        rows = data.contact.efc_address
        return -data.contact.dist, -data.efc_vel[rows], data.efc_force[rows]


def test_the_biped_is_the_papers():
    biped = Stander(scenarios.push())
    assert len(biped.body.joint_names) == 12
    assert biped.world.model.body_mass.sum() == pytest.approx(42.6, abs=0.01)


@pytest.mark.parametrize("experiment", [scenarios.push, scenarios.lean])
def test_each_corner_is_the_papers_spring_and_damper(experiment):
    robot = Stander(experiment())
    robot.hold(0.3)
    samples = []
    for _ in range(100):
        robot.hold(0.001, push=(0.0, 0.0, -400.0))
        samples.append(robot.contacts())
    assert {len(depth) for depth, _, _ in samples} == {8}
    depth, rate, force = np.hstack(samples)
    (stiffness, damping), *_ = np.linalg.lstsq(np.column_stack([depth, rate]), force, rcond=None)
    assert stiffness == pytest.approx(1e5, rel=0.01)
    assert damping == pytest.approx(1e3, rel=0.03)


def test_the_efforts_are_what_the_legs_need_to_bear_the_grounds_wrenches():
    robot = Stander(scenarios.push())
    sensors, truth = robot.hold(2.0)[-1]
    q, rest = np.r_[truth.position, truth.orientation_xyzw, sensors.joints], np.zeros(18)
    assert sensors.efforts == pytest.approx(robot.body.efforts(q, rest, rest, sensors.wrenches), abs=0.1)
    assert np.abs(sensors.efforts).max() > 10.0
    assert np.abs(sensors.velocities).max() < 0.01


def test_the_foot_sensors_read_the_grounds_wrench_at_the_sole():
    robot = Stander(scenarios.push())
    sensors, _ = robot.hold(3.0)[-1]
    total = sensors.wrenches.sum(axis=0)
    assert total[:3] == pytest.approx([0, 0, 42.6 * GRAVITY], abs=1.0)
    assert -total[4] / total[2] == pytest.approx(robot.plan.com[0, 0], abs=0.002)
    pushed, _ = robot.hold(2.0, push=(0.0, 10.0, 0.0))[-1]
    assert pushed.wrenches[:, 1].sum() == pytest.approx(-10.0, abs=1.0)
    assert pushed.wrenches[0, 2] > pushed.wrenches[1, 2] + 50


def test_the_imu_integrates_to_the_truth_while_the_robot_rocks():
    robot = Stander(scenarios.push())
    log = robot.hold(0.1, push=(80.0, 60.0, 0.0)) + robot.hold(1.2)
    gyro, accel = (np.array([getattr(sensors, name) for sensors, _ in log]) for name in ("gyro", "accel"))
    tilt, velocity = (
        np.array([getattr(truth, name) for _, truth in log]) for name in ("tilt", "imu_velocity")
    )
    rotation = Rotation.from_quat([truth.orientation_xyzw for _, truth in log])  # the IMU's too
    assert np.abs(tilt[:, :2]).max(axis=0).min() > 0.005
    assert tilt == pytest.approx(rotation.inv().apply([0, 0, 1]), abs=1e-9)
    turned = cumulative_trapezoid(-np.cross(gyro, tilt), dx=1e-3, axis=0)
    assert turned == pytest.approx(tilt[1:] - tilt[0], abs=2e-4)
    gained = cumulative_trapezoid(rotation.apply(accel) - [0, 0, GRAVITY], dx=1e-3, axis=0)
    assert gained == pytest.approx((rotation.apply(velocity) - velocity[0])[1:], abs=5e-3)


def shoved_sideways(friction):
    """The y of a sole and of the centre of mass, each half second, under a steady 15 N."""
    robot, places = Stander(scenarios.push(), friction), []
    for _ in range(3):
        robot.hold(0.5, push=(0.0, 15.0, 0.0))
        places.append(
            [robot.world.data.body("l_sole").xpos[1], robot.world.data.body("trunk").subtree_com[1]]
        )
    return np.array(places).T


def test_feet_grip_inside_the_friction_cone_and_slide_outside_it():
    sole, _ = shoved_sideways(friction=1.0)
    assert np.ptp(sole) < 1e-4
    _, com = shoved_sideways(friction=0.02)
    acceleration = np.diff(com, 2)[0] / 0.5**2
    assert (15 / 42.6 - acceleration) / GRAVITY == pytest.approx(0.02, rel=0.05)


def test_the_bushes_bend_under_the_ankles_torque():
    robot = Stander(scenarios.lean())
    sensors, _ = robot.hold(0.7)[-1]
    data = robot.world.data
    ankle, sole = (data.body(name).xmat.reshape(3, 3) for name in ("LLEG_LINK5", "lfsensor"))
    bent = Rotation.from_matrix(ankle.T @ sole).as_rotvec()[1]
    assert abs(bent) > 0.005
    assert bent == pytest.approx(sensors.wrenches[0, 4] / BUSH_STIFFNESS, rel=0.1)
