"""The robot's end of DDS: starts the real node as a process, publishes to it and listens to it.

Nothing here waits for a fixed time, so a busy machine makes a test slower and no more. Each robot has a
namespace of its own, which also holds /tf, /diagnostics and /clock, so tests can run side by side.
"""

import os
import signal
import subprocess
import sys
import time
from collections import defaultdict
from itertools import count
from pathlib import Path
from threading import Thread

import rclpy
from rclpy.context import Context
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.serialization import deserialize_message
from rclpy.signals import SignalHandlerOptions

from tilt_estimator_ros.demo.discovery import meet
from tilt_estimator_ros.ros.intake import message_class
from tilt_estimator_ros.settings.parameter_file import dump_parameters

LATCHED = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
NODE = "from tilt_estimator_ros.ros.main import main; raise SystemExit(main())"
PATIENCE_S = 60.0
AHEAD = 25
"""How many IMU samples `play` lets go unanswered. Many more would overflow a best-effort transport."""
_SERIAL = count()


def until(condition, seconds=PATIENCE_S):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.01)
    return result


def rows(diagnostics):
    """The message and the values of each row in the last diagnostics. One that has not come yet is empty."""
    found = defaultdict(lambda: ("", {}))
    for each in diagnostics(-1)[0].status if diagnostics.count() else []:
        found[each.name.split(": ")[1]] = each.message, {pair.key: pair.value for pair in each.values}
    return found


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
        remaps = [
            f"__ns:={self.namespace}",
            *(f"/{each}:={each}" for each in ("tf", "tf_static", "diagnostics", "clock")),
        ]
        limited = "import signal; signal.alarm(300); " + prelude + NODE
        command = [
            sys.executable,
            "-c",
            limited,
            "--ros-args",
            *arguments,
            *(x for each in remaps for x in ("-r", each)),
        ]
        with (self.folder / "log").open("w") as log:
            self.process = subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=log, stderr=log, cwd=Path(__file__).parents[1]
            )

    @property
    def log(self):
        return (self.folder / "log").read_text()

    def stop(self, number=signal.SIGINT):
        self.process.send_signal(number)
        return self.process.wait(PATIENCE_S)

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
        self.meet()

    def meet(self):
        """Wait until the node knows every publisher and subscription made so far."""

        def estimators():
            nodes = self.node.get_node_names_and_namespaces()
            return [name for name, namespace in nodes if namespace == self.namespace and name != "robot"]

        meet(self.node, until(estimators)[0], until)

    def play(self, stream, pause=0.002, answers=None):
        """Given `answers`, from `listen` on an output that follows the IMU, it waits for a node that lags."""
        sent = answers.count() if answers else 0
        for message in stream:
            self.publishers[message.topic].publish(message.data)
            if message.topic == "imu":
                time.sleep(pause)
                sent += 1
                until(lambda sent=sent: not answers or answers.count() + AHEAD > sent)

    def call(self, name, kind, request):
        client = self.node.create_client(kind, name)
        until(client.service_is_ready)
        self.meet()
        future = client.call_async(request)
        until(future.done)
        return future.result()

    def close(self):
        if self.process and self.process.poll() is None:
            self.process.kill()
            self.process.wait(10)
        if self.process:
            self.process.stdin.close()
        self._spinning = False
        self._thread.join(10)
        self.executor.shutdown()
        self.node.destroy_node()
        rclpy.shutdown(context=self.context)
