"""The node's per-sample loop, on queues that the test fills. It needs no ROS."""

from collections import deque
from time import time_ns

import pytest
from stilts import Motion
from wire import Message, messages_of

from tilt_estimator_ros.outputs.channels import channels
from tilt_estimator_ros.pipeline import Pipeline
from tilt_estimator_ros.ros.feeder import START, Feeder
from tilt_estimator_ros.ros.sender import Sender

RUN = Motion(3.0, 100.0).sample().noisy()
MINUTE = 60 * 10**9


class Loop:
    """A feeder and a sender around a pipeline. `events` has what was announced and sent, in order."""

    def __init__(self):
        parameters = RUN.parameters.updated({"max_latency": 30.0})
        self.status, self.events, self.empty_takes = None, [], 0
        self.sender = sender = Sender(self)
        pipeline = Pipeline(RUN.urdf, parameters, sender.publish, lambda _: None)
        sender.wanted = [(channels(parameters, pipeline.estimator)[0], lambda _: self.events.append("odom"))]
        self.feeder = Feeder(pipeline.imu, parameters, sender, lambda: None, None)
        self.feeder.timed = self.feeder.one_publisher = True
        self.streams = {each.topic: each for each in pipeline.streams}
        self.queues = {each.topic: deque() for each in pipeline.streams}
        for stream in pipeline.streams:
            self.feeder.attach(stream, lambda queue=self.queues[stream.topic]: self._take(queue))
        self._messages, self._number = iter(messages_of(RUN)), 0

    def announce(self, status):
        self.status = status
        self.events.append(status.value)

    def play(self, samples, waited=0, step=1):
        """Each of the IMU's has `waited` ns in its queue, and a sequence number `step` above the last."""
        for _ in range(samples):
            self._number += step
            came = time_ns() - waited
            info = {
                "source_timestamp": came,
                "received_timestamp": came,
                "publication_sequence_number": self._number,
            }
            for message in self._messages:
                if message.topic in self.queues:
                    self.queues[message.topic].append((message.data, info))
                if message.topic == "imu":
                    break
            self.feeder.work(patient=True)

    def _take(self, queue):
        self.empty_takes += not queue and queue is not self.queues["imu"]
        return queue.popleft() if queue else None


def test_each_sample_is_sent_and_a_new_status_goes_first():
    loop = Loop()
    loop.play(200)
    assert loop.events.count("odom") == 200
    assert [each for each in loop.events if each != "odom"] == ["converging", "good"]
    assert loop.events[0] == "converging"


def test_once_the_topics_are_known_no_empty_queue_is_asked():
    loop = Loop()
    loop.play(START + 2)
    asked = loop.empty_takes
    loop.play(50)
    assert loop.empty_takes == asked > 0


def test_a_sample_that_waited_too_long_is_counted_and_not_sent():
    loop = Loop()
    for waited in (0, MINUTE, 0):
        loop.play(10, waited)
    assert (loop.events.count("odom"), loop.feeder.late) == (20, 10)


@pytest.mark.parametrize(("step", "lost"), [(1, 0), (3, 18), (0, None)])
def test_losses_are_counted_only_where_messages_are_numbered(step, lost):
    loop = Loop()
    loop.play(10, step=step)
    assert loop.feeder.lost == lost


@pytest.mark.parametrize("timed", [True, False])
def test_what_waits_beside_a_sample_serves_it_unless_known_to_have_come_later(timed):
    loop, without_yaw = Loop(), Loop()
    loop.feeder.timed = timed
    for each in (loop, without_yaw):
        each.play(10)
    yaw = Message("planner/yaw", 0.0, 0.0, 1.0)
    info = {"source_timestamp": time_ns() - 10**6, "received_timestamp": time_ns() + 4 * 10**9}
    loop.queues[yaw.topic].append((yaw.data, info))
    for each in (loop, without_yaw):
        each.play(1)
    assert (
        loop.sender.snapshot.base_orientation() == without_yaw.sender.snapshot.base_orientation()
    ) == timed


@pytest.mark.parametrize(("joints_clock", "came"), [(0, 10**9), (-MINUTE, 0)])
def test_with_no_arrival_times_a_backlog_came_when_it_was_sent(joints_clock, came):
    loop = Loop()
    loop.feeder.timed = False
    loop.play(10, waited=5 * 10**9)
    last = loop.streams["imu"].received
    assert last < time_ns() - 4 * 10**9
    joints = next(each for each in messages_of(RUN) if each.topic == "joint_states" and each.time > 1.0)
    loop.queues[joints.topic].append((joints.data, {"source_timestamp": last + 10**9 + joints_clock}))
    loop.feeder.drain()
    assert loop.streams[joints.topic].received == last + came
