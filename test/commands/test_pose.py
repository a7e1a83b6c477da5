"""The commands, on a bag with a source of poses."""

import re

import numpy as np
import pytest
from checkout import ROOT
from recordings import setup_arguments
from robot_models import urdf_path
from sources import SET_UP, in_frame, played, poses, save, walk

from tilt_estimator_ros import Estimator, load_parameters, read_urdf
from tilt_estimator_ros.bags.reader import Bag
from tilt_estimator_ros.cli import main
from tilt_estimator_ros.inputs.pose import own_frames
from tilt_estimator_ros.outputs.channels import channels
from tilt_estimator_ros.settings.parameter_file import read_values

RUN = walk(6.0)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    source = [m.changed(frame="camera_init") for m in poses(RUN, noise=0.003)]
    return save(tmp_path_factory.mktemp("pose"), source, 6.0)


def test_replay_writes_the_global_pose_and_draws_the_source(folder, tmp_path):
    replay = ["replay", *setup_arguments(folder), "--out", str(tmp_path)]
    assert main([*replay, "--write-bag"]) == 0
    rows, local = (np.loadtxt(tmp_path / name) for name in ("global.tum", "estimate.tum"))
    np.testing.assert_array_equal(rows[:, 0], local[21:, 0])  # From when the first pose came.
    np.testing.assert_allclose(rows[100:, 1:4], in_frame(RUN.position, RUN.rotation)[0][121:], atol=0.02)
    assert "pose source" in (tmp_path / "report.html").read_text()
    with Bag(tmp_path / "estimate_bag") as bag:
        assert bag.topics["/tilt_estimator/global_odom"].count == len(rows)

    assert main([*replay, "--no-report", "--set", "pose.topic=''"]) == 0
    assert [each.name for each in tmp_path.glob("*global*")] == ["outdated_global.tum"]


@pytest.mark.parametrize(
    ("setting", "cure"), [("pose.topic=poze", "pose.topic: /pose"), ("pose.message=PoseStamped", "Odometry")]
)
def test_a_wrong_topic_or_type_gets_its_cure(folder, capsys, setting, cure):
    assert main(["check", *setup_arguments(folder), "--set", setting]) == 1
    assert cure in capsys.readouterr().out


def test_check_tries_its_cures(folder, capsys):
    assert main(["check", *setup_arguments(folder), "--set", "pose.frame=pelvis"]) == 1
    said = capsys.readouterr().out
    assert "set pose.frame: head" in said and "played again, and passed" in said


def test_init_proposes_the_topic_and_the_lidar_s_link(folder, tmp_path):
    (tmp_path / "robot.urdf").write_text(RUN.urdf.replace('"head"', '"mid360_link"'))
    assert (
        main(["init", str(tmp_path / "robot.urdf"), str(folder / "bag"), "--out", str(tmp_path / "p.yaml")])
        == 0
    )
    proposed = load_parameters(tmp_path / "p.yaml")
    assert (proposed["pose.topic"], proposed["pose.frame"]) == ("/pose", "mid360_link")


@pytest.mark.parametrize("recipe", [0, 1])
def test_the_recipes_give_each_frame_one_parent(tmp_path, recipe):
    page = (ROOT / "docs/pose.md").read_text()
    (tmp_path / "p.yaml").write_text(re.findall(r"```yaml\n(.*?)```", page, re.DOTALL)[recipe])
    parameters, urdf = load_parameters("g1", read_values(tmp_path / "p.yaml")), read_urdf(urdf_path("g1"))
    estimator = Estimator(urdf, parameters)
    assert [each.topic for each in channels(parameters, estimator)].count("/tf") == 2
    assert not {"camera_init", "body", "world"} & own_frames(parameters, estimator.kinematics)


def test_a_source_whose_frame_is_named_odom_stays_off_tf():
    overrides = {"pose.publish_tf": True}
    result = played([m.changed(frame="odom") for m in poses(RUN)], overrides, 6.0)
    outputs = channels(RUN.parameters.updated(SET_UP | overrides), result.pipeline.estimator)
    last = result.snapshots[-1]
    assert last.placement and outputs[-1].topic == "/tf" and not outputs[-1].encode(0, last)
    assert result.says("named odom", "rename")
