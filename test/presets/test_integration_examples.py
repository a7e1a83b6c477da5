"""The parameter files in docs/integration.md, read from the page itself."""

import re

import pytest
import yaml

from tilt_estimator_ros import load_parameters
from tilt_estimator_ros.outputs.channels import channels
from tilt_estimator_ros.pipeline import Pipeline
from tilt_estimator_ros.settings.share import share_directory
from tilt_estimator_ros.sim.kinematic import kinematic_walk

PAGE = (share_directory() / "docs" / "integration.md").read_text()
EXAMPLES = dict(re.findall(r"^## (\w+)\n.*?^```yaml\n(.*?)^```", PAGE, re.MULTILINE | re.DOTALL))
SENSORS = ("imu", "joint_states", "left_foot/wrench", "right_foot/wrench")
# What each project publishes those on.
PUBLISHED = {
    "hrpsys": ("/imu", "/joint_states", "/lfsensor", "/rfsensor"),
    "mc_rtc": (
        "/real/imu",
        "/real/joint_states",
        "/real/force/LeftFootForceSensor",
        "/real/force/RightFootForceSensor",
    ),
    "ros2_control": (
        "/imu_broadcaster/imu",
        "/joint_states",
        "/left_ft_broadcaster/wrench",
        "/right_ft_broadcaster/wrench",
    ),
    "robot_localization": tuple(f"/{topic}" for topic in SENSORS),
}


@pytest.fixture(scope="module")
def standing():
    return kinematic_walk(0.5, rate=200.0, stand=1.0)


def start(name, standing, folder, emit):
    (folder / "example.yaml").write_text(EXAMPLES[name])
    parameters = standing.parameters.updated(load_parameters(folder / "example.yaml").given)
    # The page's examples are for JVRC-1, whose root is base_link.
    urdf = standing.urdf.replace('"BODY"', f'"{parameters["base_frame"]}"')
    return parameters, Pipeline(urdf, parameters, emit=emit, say=print)


@pytest.mark.parametrize("name", sorted({*EXAMPLES, *PUBLISHED}))
def test_the_example_estimates_from_that_projects_topics(name, standing, tmp_path):
    estimates = []
    _, pipeline = start(name, standing, tmp_path, lambda _, each: estimates.append(each.estimate()))
    streams = {"/" + stream.topic.lstrip("/"): stream for stream in pipeline.streams}
    renamed = dict(zip(SENSORS, PUBLISHED[name], strict=True))
    for topic, _, stamp_ns, data in standing.messages(planner=False):
        streams[renamed[topic]].receive(data, stamp_ns)
    pipeline.finish()
    assert len(estimates) == len(standing.time)
    assert estimates[-1].contacts == (True, True)
    assert estimates[-1].position == pytest.approx(standing.position[-1], abs=0.005)


def test_the_ekf_reads_what_the_estimator_publishes_and_alone_owns_tf(standing, tmp_path):
    parameters, pipeline = start("robot_localization", standing, tmp_path, print)
    ekf = yaml.safe_load(EXAMPLES["robot_localization"])["ekf_filter_node"]["ros__parameters"]
    published = {
        channel.topic.replace("~", "tilt_estimator"): channel.message_type
        for channel in channels(parameters.updated({"publish_footprint": False}), pipeline.estimator)
    }
    assert published[ekf["odom0"]] == "nav_msgs/msg/Odometry"
    assert "/tf" not in published
    assert (ekf["odom_frame"], ekf["base_link_frame"]) == (parameters["odom_frame"], parameters["base_frame"])
    assert len(ekf["odom0_config"]) == 15
