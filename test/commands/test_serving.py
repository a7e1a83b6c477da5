"""The commands on bags that lack the usual topics."""

from dataclasses import replace

import numpy as np
import pytest
from bags import write_bag
from lowstate import HG, states_of, write_states
from recordings import RECORDINGS, needs_recordings
from wire import START, TYPES, serialised

from tilt_estimator_ros import load_parameters
from tilt_estimator_ros.cli import main
from tilt_estimator_ros.report.scoring import score
from tilt_estimator_ros.sim.kinematic import kinematic_walk

HRP2 = "package://tilt_estimator_ros/urdf/hrp2.urdf"


@pytest.fixture(scope="module")
def walk():
    return kinematic_walk(0.5, 100.0)


def without_wrenches(recording):
    return [
        (f"/{topic}", *rest) for topic, *rest in recording.messages(planner=False) if "wrench" not in topic
    ]


def proposed(bag, folder):
    assert main(["init", HRP2, str(bag), "--out", str(folder / "params.yaml")]) == 0
    return load_parameters(folder / "params.yaml")


@pytest.mark.parametrize(("factor", "source"), [(1.0, "effort"), (0.0, "kinematics"), (np.nan, "kinematics")])
def test_a_bag_with_no_wrenches_gets_the_source_that_it_can_serve(walk, factor, source, tmp_path, capsys):
    bag = write_bag(tmp_path / "bag", without_wrenches(replace(walk, efforts=factor * walk.efforts)))
    assert main(["check", str(bag)]) == 1
    assert f"set contact.source: {source}" in capsys.readouterr().out
    parameters = proposed(bag, tmp_path)
    assert parameters["contact.source"] == source and "left_foot.topic" not in parameters.given


def test_foot_switches_are_found(walk, tmp_path, capsys):
    topics = ["/left_foot/contact", "/right_foot/contact", "/left_foot/enabled"]
    switches = [(topic, "std_msgs/msg/Bool", START, serialised(TYPES["Bool"](True))) for topic in topics]
    bag = write_bag(tmp_path / "bag", switches + without_wrenches(walk))
    assert main(["check", str(bag), "--set", "left_foot.topic=left_foot/contact"]) == 1
    assert "set left_foot.message: Bool" in capsys.readouterr().out
    parameters = proposed(bag, tmp_path)
    assert [parameters[f"left_foot.{name}"] for name in ("topic", "message")] == [topics[0], "Bool"]
    assert parameters["contact.source"] == "wrench"


def test_a_makers_message_from_a_robot_with_no_preset(walk, tmp_path):
    bag = write_states(tmp_path / "bag", states_of(walk, HG), HG)
    parameters = proposed(bag, tmp_path)
    assert [parameters[name] for name in ("state.topic", "state.message", "contact.source")] == [
        "/lowstate",
        HG,
        "effort",
    ]
    assert sorted(parameters["state.joints"]) == sorted(walk.joint_names)


def test_a_makers_preset_on_a_bag_of_the_usual_topics_says_what_to_set(walk, tmp_path, capsys):
    bag = write_bag(tmp_path / "bag", without_wrenches(walk))
    assert main(["check", str(bag), "--set", "state.topic=lowstate", "--set", "state.joints=[a]"]) == 1
    assert "set state.topic: ''" in capsys.readouterr().out


def test_xacro_arguments_reach_the_file(walk, tmp_path):
    head = '<robot xmlns:xacro="http://www.ros.org/wiki/xacro" '
    (tmp_path / "robot.xacro").write_text(
        walk.urdf.replace("<robot ", head).replace("imu_link", "$(arg imu)")
    )
    bag, urdf = write_bag(tmp_path / "bag", walk.messages()), str(tmp_path / "robot.xacro")
    replay = ["replay", str(bag), "--no-report", "--out", str(tmp_path / "out")]
    assert main([*replay, "--urdf", urdf]) == 1
    assert main([*replay, "--urdf", urdf, "--urdf-arguments", "imu:=imu_link"]) == 0
    assert main(["init", urdf, "--urdf-arguments", "imu:=imu", "--out", str(tmp_path / "params.yaml")]) == 0
    assert main([*replay, "--params", str(tmp_path / "params.yaml")]) == 0


@needs_recordings
@pytest.mark.parametrize(("name", "rpe_cm"), [("g1_walk", 0.85), ("h1_rough", 1.3)])
def test_the_unitree_walks_by_their_presets(name, rpe_cm, tmp_path):
    folder = RECORDINGS / name
    setup = [str(folder / "lowstate"), "--robot", name[:2], "--urdf", str(folder / "robot.urdf")]
    assert main(["replay", *setup, "--no-report", "--out", str(tmp_path)]) == 0
    truth, estimate = np.loadtxt(folder / "truth.tum"), np.loadtxt(tmp_path / "estimate.tum")
    late = estimate[:, 0] - truth[:, 0]
    assert late.min() > 0.0 and late.max() < 0.0005
    assert score(truth, estimate)["rpe_cm"] <= rpe_cm
    assert score(truth[len(truth) // 2 :], estimate)["tilt_deg"] <= 0.10
