"""What the launch files decide, which needs no launch_ros."""

from pathlib import Path

import pytest
import yaml

from tilt_estimator_ros import Estimator, TiltEstimatorError, load_parameters, read_urdf
from tilt_estimator_ros.outputs.channels import channels
from tilt_estimator_ros.ros.launch_setup import ARGUMENTS, LaunchSetup
from tilt_estimator_ros.settings.parameter_file import dump_parameters
from tilt_estimator_ros.settings.share import preset_path, share_directory

MINE = {"odom_frame": "world", "joints.topic": "/real/joints", "feet": ("left_foot", "right_foot")}


def launch(**arguments):
    return LaunchSetup.from_arguments({name: str(value) for name, value in arguments.items()})


@pytest.fixture
def params(tmp_path):
    path = tmp_path / "mine.yaml"
    path.write_text(dump_parameters(MINE))
    return path


def test_with_no_arguments_the_robot_is_the_default():
    assert launch().estimator()["parameters"] == [{"use_sim_time": False}]
    assert launch().parameters == load_parameters("hrp2")


def test_a_users_file_inherits_nothing_from_the_default_preset(params):
    setup = launch(params=params)
    assert setup.estimator()["parameters"] == [str(params), {"use_sim_time": False}]
    assert setup.parameters.given == MINE


def test_a_file_that_names_no_frame_is_for_the_default_robot_as_in_the_node(params):
    params.write_text(dump_parameters({"gains.gamma": 3.0}))
    assert launch(params=params).parameters == load_parameters("hrp2", {"gains.gamma": 3.0})


def test_the_preset_comes_first_then_the_file_then_the_arguments(params, monkeypatch):
    monkeypatch.chdir(params.parent)
    monkeypatch.setenv("HOME", "/home/user")
    setup = launch(robot="talos", params="mine.yaml", urdf="~/talos.urdf", use_sim_time="True")
    last = {"urdf": "/home/user/talos.urdf", "use_sim_time": True}
    assert setup.estimator()["parameters"] == [str(preset_path("talos")), str(params), last]
    assert (setup.parameters["imu.frame"], setup.parameters["odom_frame"]) == ("imu_link", "world")


def test_a_file_for_several_nodes_gives_the_named_ones_values(params):
    sections = {name: {"ros__parameters": {"odom_frame": f"{name}_odom"}} for name in ("first", "second")}
    params.write_text(yaml.safe_dump(sections))
    assert launch(params=params, node_name="second").parameters["odom_frame"] == "second_odom"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"robot": "hrp3"}, "no preset 'hrp3'.*hrp2"),
        ({"params": "absent.yaml"}, "no file .*absent.yaml"),
        ({"rviz": "maybe"}, "rviz must be true or false"),
    ],
)
def test_a_bad_argument_is_named(arguments, cause):
    with pytest.raises(TiltEstimatorError, match=cause):
        launch(**arguments)


def test_rviz_shows_this_estimators_outputs_in_its_namespace(params):
    setup = launch(robot="hrp2", params=params, namespace="r1", node_name="tilt")
    rviz = setup.rviz()
    _, path, _, fixed_frame = rviz["arguments"]
    assert (rviz["namespace"], fixed_frame) == ("r1", "world")

    displays = yaml.safe_load(Path(path).read_text())["Visualization Manager"]["Displays"]
    displays = {display["Class"].removeprefix("rviz_default_plugins/"): display for display in displays}
    estimator = Estimator(read_urdf(setup.parameters["urdf"]), setup.parameters)
    published = {
        each.topic.replace("~", "tilt"): each.message_type for each in channels(setup.parameters, estimator)
    }
    for kind in ("Odometry", "MarkerArray"):
        assert published[dict(rviz["remappings"])[displays[kind]["Topic"]["Value"]]].endswith(f"/{kind}")
    model = displays["RobotModel"]["Description Topic"]
    assert (model["Value"], model["Durability Policy"]) == ("robot_description", "Transient Local")
    assert displays["TF"]["Enabled"]


def test_the_state_publisher_gets_the_model_and_the_robots_own_joint_topic(params):
    publisher = launch(robot="hrp2", params=params).state_publisher()
    assert publisher["parameters"][0]["robot_description"] == read_urdf(load_parameters("hrp2")["urdf"])
    assert publisher["remappings"] == [("joint_states", "/real/joints")]


def moves(command):
    return dict(rule.split(":=") for rule in command[command.index("--remap") + 1 :])


def test_the_bags_model_and_frames_give_way_only_if_there_is_a_urdf(params, tmp_path):
    assert set(moves(launch().play_command(str(tmp_path)))) == {"/tf", "/robot_description"}
    assert "--remap" not in launch(params=params).play_command(str(tmp_path))


def test_in_a_namespace_the_bag_follows_the_relative_topics(params, tmp_path):
    moved = moves(launch(robot="hrp2", params=params, namespace="/r1").play_command(str(tmp_path)))
    assert (moved["/imu"], moved["/left_foot/wrench"]) == ("/r1/imu", "/r1/left_foot/wrench")
    assert moved["/r1/robot_description"].startswith("/recorded")
    assert not any("joints" in topic for topic in moved)


def test_a_replay_latches_static_frames_and_the_model(tmp_path):
    command = launch().play_command(str(tmp_path))
    profiles = yaml.safe_load(Path(command[command.index("--qos-profile-overrides-path") + 1]).read_text())
    assert {profiles[topic]["durability"] for topic in ("/tf_static", "/robot_description")} == {
        "transient_local"
    }
    assert "--clock" in command


def test_a_missing_bag_is_named():
    with pytest.raises(TiltEstimatorError, match=r"bag: there is no .*absent"):
        launch().play_command("absent")


def test_the_docs_list_every_argument():
    page = (share_directory() / "docs" / "launch.md").read_text()
    assert [name for name in (*ARGUMENTS, "bag") if f"| `{name}` |" not in page] == []


def test_the_prefix_and_xacros_arguments_reach_the_estimator_and_the_state_publisher(tmp_path):
    macros = '<xacro:arg name="side" default="right"/><link name="$(arg side)"/>'
    (tmp_path / "a.xacro").write_text(
        f'<robot name="a" xmlns:xacro="http://www.ros.org/wiki/xacro">{macros}</robot>'
    )
    given = {"urdf": str(tmp_path / "a.xacro"), "urdf_arguments": "side:=left", "frame_prefix": "r1/"}
    setup = launch(**given)
    assert setup.estimator()["parameters"][-1] == given | {"use_sim_time": False}
    (values,) = setup.state_publisher()["parameters"]
    assert values["frame_prefix"] == "r1/" and '<link name="left"' in values["robot_description"]


def bag_with(folder, **counts):
    rows = [
        {"topic_metadata": {"name": f"/{name}"}, "message_count": count} for name, count in counts.items()
    ]
    (folder / "metadata.yaml").write_text(
        yaml.safe_dump({"rosbag2_bagfile_information": {"topics_with_message_count": rows}})
    )
    return str(folder)


@pytest.mark.parametrize("ticks", [0, 500])
def test_a_replay_has_one_clock(tmp_path, ticks):
    assert ("--clock" in launch().play_command(bag_with(tmp_path, imu=9, clock=ticks))) == (not ticks)


@pytest.mark.parametrize("text", [b"", b"\xff\xfe\xfd", b"[", b"rosbag2_bagfile_information: 3"])
def test_spoilt_metadata_is_left_for_the_player_to_name(tmp_path, text):
    (tmp_path / "metadata.yaml").write_bytes(text)
    assert "--clock" in launch().play_command(str(tmp_path))


def test_with_a_makers_topic_the_joints_come_from_the_estimator(params, tmp_path):
    params.write_text(dump_parameters(MINE | {"state.topic": "lowstate", "state.joints": ["LLEG_JOINT0"]}))
    setup = launch(robot="hrp2", params=params, namespace="r1")
    assert setup.state_publisher()["remappings"] == [("joint_states", "joint_states")]
    moved = moves(setup.play_command(bag_with(tmp_path, lowstate=9, joint_states=9)))
    assert (moved["/lowstate"], moved["/joint_states"]) == ("/r1/lowstate", "/recorded/joint_states")

    with pytest.raises(TiltEstimatorError, match=r"holds no URDF: give .* urdf:="):
        launch(params=params).play_command(str(tmp_path))
    assert launch(params=params).play_command(bag_with(tmp_path, lowstate=9, robot_description=1))
