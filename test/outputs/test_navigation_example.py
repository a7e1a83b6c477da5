"""The example for nav2 and slam_toolbox, read from docs/integration.md."""

import re

import yaml
from rosbags.typesys import Stores, get_typestore
from wire import first_snapshot

from tilt_estimator_ros import load_parameters
from tilt_estimator_ros.outputs.channels import channels
from tilt_estimator_ros.settings.share import share_directory
from tilt_estimator_ros.sim.kinematic import kinematic_walk


def test_it_names_the_frames_and_the_topic_that_the_estimator_publishes(tmp_path):
    page = (share_directory() / "docs" / "integration.md").read_text(encoding="utf-8")
    example = re.search(r"^## nav2.*?^```yaml\n(.*?)^```", page, re.MULTILINE | re.DOTALL)[1]
    (tmp_path / "example.yaml").write_text(example)
    walk = kinematic_walk(0.01, rate=100.0)
    given = load_parameters(tmp_path / "example.yaml").given
    parameters = walk.parameters.updated({"publish_footprint": False}).updated(given)
    estimator, snapshot = first_snapshot(walk, walk.urdf, parameters)
    published = {each.topic.replace("~", "/tilt_estimator"): each for each in channels(parameters, estimator)}
    tf = published["/tf"]
    root, footprint = (
        get_typestore(Stores.ROS2_HUMBLE)
        .deserialize_cdr(tf.encode(10**9, snapshot), tf.message_type)
        .transforms
    )

    def named(key):
        return set(re.findall(rf"^ +{key}: (\S+)", example, re.MULTILINE))

    assert footprint.header.frame_id == root.child_frame_id
    assert named("(?:robot_)?base_frame") == {footprint.child_frame_id}
    assert named("(?:odom|global)_frame") - named("map_frame") == {root.header.frame_id}
    # These default to base_link, and slam_toolbox's launch file to the simulated clock.
    for node in ("bt_navigator", "smoother_server", "behavior_server", "docking_server", "route_server"):
        assert footprint.child_frame_id in yaml.safe_load(example)[node]["ros__parameters"].values()
    assert re.search(r"^ros2 launch slam_toolbox .* use_sim_time:=false", page, re.MULTILINE)
    assert {published[topic].message_type for topic in named("odom_topic")} == {"nav_msgs/msg/Odometry"}
