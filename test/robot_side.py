"""The robot's end of DDS: starts the real node as a process, publishes to it and listens to it."""

import os
import signal
import subprocess
import sys
import time
from itertools import count
from pathlib import Path
from threading import Thread

import rclpy
from rclpy.context import Context
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.serialization import deserialize_message
from rclpy.signals import SignalHandlerOptions

from tilt_estimator_ros.ros.intake import message_class
from tilt_estimator_ros.settings.parameter_file import dump_parameters

LATCHED = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
NODE = "from tilt_estimator_ros.ros.main import main; raise SystemExit(main())"
_SERIAL = count()


def until(condition, seconds=20.0):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.01)
    return result


class RobotSide:
    def __init__(self, folder):
        self.folder, self.namespace = folder, f"/robot{os.getpid()}_{next(_SERIAL)}"
        self.context = Context()
        rclpy.init(args=[], context=self.context, signal_handler_options=SignalHandlerOptions.NO)
        self.node = rclpy.create_node("robot", namespace=self.namespace, context=self.context)
        self.executor = SingleThreadedExecutor(context=self.context)
        self.executor.add_node(self.node)
        self.process, self.publishers, self._spinning = None, {}, True
        self._thread = Thread(target=self._spin, daemon=True)
        self._thread.start()

    def _spin(self):
        while self._spinning:
            self.executor.spin_once(timeout_sec=0.05)

    def files(self, run, **values):
        """Arguments for a run's robot."""
        (self.folder / "robot.urdf").write_text(run.urdf)
        text = dump_parameters(run.parameters.given | {"urdf": "robot.urdf", "max_latency": 60.0} | values)
        (self.folder / "params.yaml").write_text(text)
        return ["--params-file", str(self.folder / "params.yaml")]

    def start(self, *arguments, prelude=""):
        remaps = [f"__ns:={self.namespace}", "/tf:=tf", "/tf_static:=tf_static", "/diagnostics:=diagnostics"]
        limited = "import signal; signal.alarm(120); " + prelude + NODE
        command = [
            sys.executable,
            "-c",
            limited,
            "--ros-args",
            *arguments,
            *(x for each in remaps for x in ("-r", each)),
        ]
        with (self.folder / "log").open("w") as log:
            self.process = subprocess.Popen(command, stdout=log, stderr=log, cwd=Path(__file__).parents[1])

    @property
    def log(self):
        return (self.folder / "log").read_text()

    def stop(self, number=signal.SIGINT):
        self.process.send_signal(number)
        return self.process.wait(20)

    def listen(self, topic, kind, qos=5000):
        """A function that gives the messages so far."""
        received, kind = [], message_class(kind)
        self.node.create_subscription(kind, topic, lambda data: received.append(data), qos, raw=True)
        until(lambda: self.node.count_publishers(self.node.resolve_topic_name(topic)))

        def messages(first=0):
            return [deserialize_message(data, kind) for data in received[first:]]

        messages.count = received.__len__
        return messages

    def connect(self, stream, reliability=ReliabilityPolicy.RELIABLE):
        for message in stream[:8]:
            if message.topic not in self.publishers:
                kind, qos = (
                    message_class(message.typed().__msgtype__),
                    QoSProfile(depth=5000, reliability=reliability),
                )
                self.publishers[message.topic] = self.node.create_publisher(kind, message.topic, qos)
        until(lambda: all(each.get_subscription_count() for each in self.publishers.values()))
        time.sleep(0.5)  # for the node's side of the discovery

    def play(self, stream, pause=0.002):
        for message in stream:
            self.publishers[message.topic].publish(message.data)
            if message.topic == "imu":
                time.sleep(pause)

    def call(self, name, kind, request):
        client = self.node.create_client(kind, name)
        assert client.wait_for_service(20.0)
        time.sleep(0.2)
        future = client.call_async(request)
        until(future.done)
        return future.result()

    def close(self):
        if self.process and self.process.poll() is None:
            self.process.kill()
            self.process.wait(10)
        self._spinning = False
        self._thread.join(10)
        self.executor.shutdown()
        self.node.destroy_node()
        rclpy.shutdown(context=self.context)
