"""Files of format version 1 open whole. Version 0.1.0 wrote those in `version1/`: never write them again.

`bag` and `params.yaml` are a generated walk of 3 samples, `init.yaml` is what `init` proposed for it, and
`estimate.csv` and `estimate_bag` are its replay. `estimate.tum` is the replay of 6 s at 8 Hz, to be long enough
to score against.
"""

import csv
import re
from pathlib import Path

import numpy as np
import pytest
import yaml

from tilt_estimator_ros import Estimator, load_parameters
from tilt_estimator_ros.bags.reader import Bag
from tilt_estimator_ros.bags.writer import typestore
from tilt_estimator_ros.cli import main
from tilt_estimator_ros.report.truth import read_truth
from tilt_estimator_ros.sim.kinematic import kinematic_walk

STORED = Path(__file__).with_name("version1")


def replay(bag, out, *options):
    assert main(["replay", str(bag), "--out", str(out), "--no-report", *map(str, options)]) == 0


def table(path):
    with path.open(newline="") as file:
        return list(csv.reader(file))


@pytest.mark.parametrize("name", ["params.yaml", "init.yaml"])
def test_a_parameter_file_keeps_every_value(name):
    parameters = load_parameters(STORED / name)
    for key, value in yaml.safe_load((STORED / name).read_text())["/**"]["ros__parameters"].items():
        values = (
            {f"{key}.{leaf}": each for leaf, each in value.items()}
            if isinstance(value, dict)
            else {key: value}
        )
        for dotted, each in values.items():
            assert parameters[dotted] == (tuple(each) if isinstance(each, list) else each)


@pytest.mark.parametrize("name", ["bag", "estimate_bag"])
def test_a_bag_gives_every_message(name):
    metadata = yaml.safe_load((STORED / name / "metadata.yaml").read_text())["rosbag2_bagfile_information"]
    listed = {
        each["topic_metadata"]["name"]: (each["topic_metadata"]["type"], each["message_count"])
        for each in metadata["topics_with_message_count"]
    }
    with Bag(STORED / name) as bag:
        assert bag.topics == listed
        messages = [
            typestore().deserialize_cdr(data, listed[topic][0]) for topic, _, data in bag.messages(listed)
        ]
        assert len(messages) == metadata["message_count"] and not bag.partial


def test_the_output_bag_gives_its_model_and_serves_as_truth():
    with Bag(STORED / "estimate_bag") as bag:
        ((_, _, data),) = bag.messages(["/robot_description"])
        (poses,) = read_truth("/tilt_estimator/odom", bag, receive_time=False)
    urdf = typestore().deserialize_cdr(data, "std_msgs/msg/String").data
    assert "RLEG_JOINT0" in Estimator(urdf, load_parameters(STORED / "params.yaml")).joint_names
    np.testing.assert_allclose(
        poses, np.array([row[:8] for row in table(STORED / "estimate.csv")[1:]], float), atol=1e-5
    )


@pytest.mark.parametrize("name", ["params.yaml", "init.yaml"])
def test_todays_csv_begins_with_the_stored_columns(tmp_path, name):
    replay(STORED / "bag", tmp_path, "--params", STORED / name)
    stored, today = table(STORED / "estimate.csv"), table(tmp_path / "estimate.csv")
    assert today[0][: len(stored[0])] == stored[0]
    assert [row[0] for row in today] == [row[0] for row in stored]


def test_a_trajectory_serves_as_truth(tmp_path, capsys):
    (poses,) = read_truth(STORED / "estimate.tum", None, receive_time=False)
    np.testing.assert_array_equal(poses, np.loadtxt(STORED / "estimate.tum"))
    kinematic_walk(6.0, rate=200.0, stand=3.0).save(tmp_path / "walk")
    replay(tmp_path / "walk" / "bag", tmp_path / "out", "--truth", STORED / "estimate.tum")
    assert float(re.search(r"tilt_deg\D+([\d.]+)", capsys.readouterr().out)[1]) < 0.5
