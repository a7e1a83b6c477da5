"""`check` names the link and the clock of a source of poses, and blames no sound one."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from sources import SET_UP, merged, poses, walk
from wire import mapped, nanoseconds, spoil

from tilt_estimator_ros.checks.pose import PoseCheck
from tilt_estimator_ros.commands.survey import settings_of
from tilt_estimator_ros.pipeline import Pipeline

RUN = walk(10.0)
POSES = poses(RUN, noise=0.005)


def errors(source, overrides=None):
    parameters = RUN.parameters.updated(SET_UP | (overrides or {}))
    pipeline = Pipeline(RUN.urdf, parameters, lambda *estimate: check.add(*estimate), lambda line: None)
    check = PoseCheck(parameters, pipeline.estimator.kinematics, pipeline.lineup.pose)
    streams = {each.topic: each for each in pipeline.streams}
    for message in merged(source, 10.0):
        streams[message.topic].receive(message.data, nanoseconds(message.came))
    check.conclude(pipeline.reports)
    return [each for each in pipeline.problems() if each.severity == "error" and each.text.startswith("pose")]


def test_an_outlier_and_a_jump_are_no_mistake():
    source = spoil(POSES, "pose", mapped(lambda v: v + np.r_[2.0, [0.0] * 6]), 4.0, 4.05)
    assert errors(spoil(source, "pose", mapped(lambda v: v + np.r_[0.0, 0.5, [0.0] * 5]), 7.0)) == []


@pytest.mark.parametrize("offset", [0.06, -0.3, 1e6])
def test_another_clock_gets_its_offset(offset):
    (error,) = errors([m.changed(time=m.time - offset) for m in POSES])
    assert settings_of(error) == {"pose.time_offset": pytest.approx(offset, abs=0.015)}


def test_a_wrong_link_gets_the_right_one():
    (error,) = errors(POSES, {"pose.frame": ""})
    assert settings_of(error) == {"pose.frame": "head"}


def test_a_sensor_that_is_upside_down_on_its_link_gets_its_offset():
    flip = Rotation.from_euler("x", np.pi)
    source = spoil(
        POSES, "pose", mapped(lambda v: np.r_[v[:3], (Rotation.from_quat(v[3:]) * flip).as_quat()])
    )
    (error,) = errors(source)
    assert (Rotation.from_euler("xyz", settings_of(error)["pose.rpy"]) * flip).magnitude() < 0.05
    assert errors(source, settings_of(error)) == []


def test_a_frozen_source_is_not_blamed_on_its_link():
    (error,) = errors([m.changed(values=POSES[0].values) for m in POSES])
    assert "repeats exactly" in error.text and not error.cure


def test_a_source_that_hardly_helps_fails():
    (error,) = errors(POSES[:10])
    assert "most of the time, no pose has come" in error.text
