import numpy as np
import pytest
from rosbags.highlevel import AnyReader

from tilt_estimator_ros import TiltEstimatorError, load_parameters
from tilt_estimator_ros.sim.kinematic import kinematic_walk


@pytest.fixture(scope="module")
def walk():
    return kinematic_walk(0.3, 100.0, stand=0.0)


def test_each_tick_ends_with_the_imu_and_the_planner_is_optional(walk):
    sensors = ["joint_states", "left_foot/wrench", "right_foot/wrench", "imu"]
    assert [topic for topic, *_ in walk.messages(planner=False)] == sensors * 30
    topics = [topic for topic, *_ in walk.messages()]
    assert topics[6::7] == ["imu"] * 30
    assert set(topics) == {*sensors, "left_foot/desired_wrench", "right_foot/desired_wrench", "planner/yaw"}


def test_a_saved_folder_holds_the_same_numbers(walk, tmp_path):
    folder = tmp_path / "a marché"
    walk.save(folder)
    with AnyReader([folder / "bag"]) as bag:
        last = {each.topic: bag.deserialize(data, each.msgtype) for each, _, data in bag.messages()}
    truth = np.loadtxt(folder / "truth.tum")
    stamp = last["/imu"].header.stamp
    assert truth[-1] == pytest.approx(
        [stamp.sec + stamp.nanosec / 1e9, *walk.position[-1], *walk.orientation_xyzw[-1]], abs=1e-6
    )
    assert last["/imu"].angular_velocity.y == walk.gyro[-1, 1]
    assert last["/imu"].linear_acceleration.x == walk.accel[-1, 0]
    assert last["/joint_states"].name == list(walk.joint_names)
    assert np.array_equal(last["/joint_states"].position, walk.joints[-1])
    assert np.array_equal(last["/joint_states"].velocity, walk.velocities[-1])
    assert np.array_equal(last["/joint_states"].effort, walk.efforts[-1])
    for index, foot in enumerate(("left_foot", "right_foot")):
        assert last[f"/{foot}/wrench"].wrench.torque.y == walk.wrenches[-1, index, 4]
        assert last[f"/{foot}/desired_wrench"].wrench.force.z == walk.desired_forces[-1, index]
    assert load_parameters(folder / "params.yaml") == walk.parameters
    assert (folder / "robot.urdf").read_text() == walk.urdf


def test_a_folder_that_cannot_be_written_is_named(walk, tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(TiltEstimatorError, match=r"cannot write to .*file"):
        walk.save(tmp_path / "file" / "out")
