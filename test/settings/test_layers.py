"""Sets of values over each other, and a file from the first release."""

from pathlib import Path

import yaml

from tilt_estimator_ros import load_parameters, read_urdf
from tilt_estimator_ros.pipeline import Pipeline
from tilt_estimator_ros.settings.parameter_file import combine, dump_parameters

RELEASED = Path(__file__).with_name("released.yaml")


def test_a_file_of_the_first_release_loads_whole_though_its_feet_are_named_like_newer_parameters(tmp_path):
    parameters = load_parameters(RELEASED)
    tree = yaml.safe_load(RELEASED.read_text().replace("1e-3", "0.001"))["tilt_estimator"]["ros__parameters"]
    written = {}
    for name, value in tree.items():
        written |= (
            {f"{name}.{key}": each for key, each in value.items()}
            if isinstance(value, dict)
            else {name: value}
        )
    assert parameters.given == {
        name: tuple(each) if isinstance(each, list) else each for name, each in written.items()
    }

    pipeline = Pipeline(read_urdf(parameters["urdf"]), parameters, print, print)
    topics = ["/imu", "/joint_states", "/lfsensor", "/rfsensor", "/cane", "/planner/pose"]
    assert [each.topic for each in pipeline.streams] == topics
    (tmp_path / "all.yaml").write_text(dump_parameters(parameters))
    assert load_parameters(tmp_path / "all.yaml") == parameters


def test_the_default_robot_lies_under_values_that_name_no_frames_and_under_no_others():
    assert combine() == load_parameters("hrp2")
    assert combine({"mass": 1.0}, {"mass": 2.0}) == load_parameters("hrp2").updated({"mass": 2.0})
    assert combine({"mass": 1.0}, {"imu.frame": "head"}).given == {"mass": 1.0, "imu.frame": "head"}


def test_a_foot_that_is_taken_out_loses_its_values():
    below = {"left_foot.cop_radius": 0.0, "right_foot.cop_radius": 0.0}
    assert combine(below, {"feet": ["left_foot"]}).given == {
        "left_foot.cop_radius": 0.0,
        "feet": ("left_foot",),
    }


def test_a_urdf_whose_name_is_too_long_for_a_file_is_kept_as_text(tmp_path):
    (tmp_path / "params.yaml").write_text(dump_parameters({"urdf": "é" * 200}), encoding="utf-8")
    assert load_parameters(tmp_path / "params.yaml")["urdf"] == "é" * 200
