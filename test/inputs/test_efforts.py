"""The torques and velocities that a JointState reports, on their way to a sample."""

import numpy as np
import pytest
from wire import Message, nanoseconds, serialised

from tilt_estimator_ros.inputs.lineup import Lineup
from tilt_estimator_ros.inputs.problems import Problems
from tilt_estimator_ros.model.kinematics import Kinematics
from tilt_estimator_ros.model.urdf_file import read_urdf
from tilt_estimator_ros.settings.parameter_file import load_parameters


class Samples(list):
    """A listener that keeps what a lineup gives it."""

    def __init__(self, overrides):
        parameters = load_parameters("hrp2", overrides)
        kinematics = Kinematics(read_urdf(parameters["urdf"]), parameters)
        self.names = kinematics.joint_names
        self.lineup = Lineup(parameters, kinematics, Problems(pytest.fail), self)

    def on_sample(self, stamp, elapsed, sample):
        self.append(sample)

    def tick(self, *joints, little_endian=True):
        """The sample after these joint messages."""
        imu, stream = self.lineup.streams[:2]
        for _ in range(2):
            time = 0.005 * imu.count
            for message in joints:
                stream.receive(
                    serialised(message.changed(time=time).typed(), little_endian), nanoseconds(time)
                )
            imu.receive(Message("imu", time, time, np.r_[0, 0, 0, 0, 0, 9.8]).data, nanoseconds(time))
        return self[-1]


def joints(names, **motion):
    return Message("joint_states", 0.0, 0.0, np.full(len(names), 0.1), tuple(names), **motion)


@pytest.mark.parametrize("little_endian", [True, False])
def test_they_come_in_the_models_order_with_nan_for_what_is_not_reported(little_endian):
    samples = Samples({"contact.source": "effort"})
    names, values = samples.names, np.arange(1.0, len(samples.names) + 1)
    # These two messages have the same size.
    for given, absent in (("efforts", "velocities"), ("velocities", "efforts")):
        sample = samples.tick(joints(names[::-1], **{given: values[::-1]}), little_endian=little_endian)
        assert getattr(sample, given) == tuple(values) and np.isnan(getattr(sample, absent)).all()
    sample = samples.tick(joints(names[:5], efforts=values[:5]), joints(names[5:], efforts=values[:2]))
    assert sample.efforts[:5] == tuple(values[:5]) and np.isnan(sample.efforts[5:]).all()


@pytest.mark.parametrize("source", ["effort", "kinematics"])
def test_without_force_sensors_no_wrench_topic_is_read_or_needed(source):
    samples = Samples({"contact.source": source, "left_foot.topic": ""})
    assert [each.parameter for each in samples.lineup.streams] == ["imu.topic", "joints.topic", "yaw.topic"]
    assert samples.tick(joints(samples.names)).wrenches == [None, None] and samples.lineup.complete


def test_with_force_sensors_they_are_not_read():
    samples = Samples({})
    sample = samples.tick(joints(samples.names, efforts=np.ones(len(samples.names))))
    assert sample.joints and sample.efforts is None and sample.velocities is None
