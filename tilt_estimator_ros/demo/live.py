"""Run the real node as a process, play a recording to it over DDS, and collect its odometry."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import rclpy
from nav_msgs.msg import Odometry
from rclpy.executors import SingleThreadedExecutor
from rclpy.serialization import deserialize_message
from rclpy.signals import SignalHandlerOptions
from tqdm import tqdm

from ..errors import TiltEstimatorError
from ..sim.recording import Recording
from .discovery import meet
from .player import Player

_NODE = [sys.executable, "-c", "from tilt_estimator_ros.ros.main import main; raise SystemExit(main())"]
_START_S = 60.0
_BEHIND = 50  # samples: on a busy machine, the player waits for a node that is this far behind
_LONGEST_WAIT_S = 3.0
_MOST_SILENCES = 4


def run_live(recording: Recording, node_arguments: Sequence[str]) -> np.ndarray:
    """Return the node's `~/odom` as TUM rows, `time x y z qx qy qz qw`. The arguments follow --ros-args."""
    # A domain and a namespace of its own keep the walk from any other node on this machine.
    os.environ["ROS_DOMAIN_ID"] = str(1 + os.getpid() % 100)
    namespace = f"/demo_{os.getpid()}"
    arguments = ["--ros-args", "-r", f"__ns:={namespace}", "-r", "/tf:=tf", *node_arguments]
    # The demo judges the estimate, and not how busy the machine is.
    arguments += ["-p", f"startup_timeout:={_START_S}", "-p", f"max_latency:={_START_S}"]
    player = Player(recording)
    with _process([*_NODE, *arguments]) as process, _own_node(namespace) as (node, executor):
        received: list[bytes] = []
        odometry = node.create_subscription(Odometry, "tilt_estimator/odom", received.append, 1000, raw=True)
        player.advertise(node)

        def wait(done: Callable[[], object], timeout_s: float) -> bool:
            deadline = time.monotonic() + timeout_s
            while not done() and time.monotonic() < deadline:
                if process.poll() is not None:
                    raise TiltEstimatorError(f"the node ended early, with status {process.returncode}")
                executor.spin_once(timeout_sec=0.01)
            return bool(done())

        def discover(done: Callable[[], object]) -> None:
            if not wait(done, _START_S):
                raise TiltEstimatorError(
                    f"the node did not answer within {_START_S:.0f} s: is loopback blocked?"
                )

        discover(lambda: player.heard and node.count_publishers(odometry.topic_name))
        meet(node, "tilt_estimator", discover)

        lost = sent = silences = 0
        ticks = player.play(int(recording.stamps_ns[0]))

        def keeping_up() -> bool:
            return len(received) + lost + _BEHIND > sent

        for _ in tqdm(ticks, total=len(recording.time), unit=" samples", leave=False, disable=None):
            sent += 1
            executor.spin_once(timeout_sec=0.0)
            if not wait(keeping_up, _LONGEST_WAIT_S):
                lost, silences = sent - len(received), silences + 1
                if silences > _MOST_SILENCES:
                    raise TiltEstimatorError(f"the node answered only {len(received)} of {sent} samples")
        wait(lambda: len(received) >= sent, _LONGEST_WAIT_S)
    if process.returncode != 0:
        raise TiltEstimatorError(f"the node did not stop cleanly: its status was {process.returncode}")
    return np.array([_row(deserialize_message(data, Odometry)) for data in received]).reshape(-1, 8)


@contextmanager
def _own_node(namespace: str) -> Iterator[tuple[Any, Any]]:
    context = rclpy.Context()
    rclpy.init(args=[], context=context, signal_handler_options=SignalHandlerOptions.NO)
    node = rclpy.create_node(
        "demo_player", namespace=namespace, context=context, start_parameter_services=False
    )
    executor = SingleThreadedExecutor(context=context)
    executor.add_node(node)
    try:
        yield node, executor
    finally:
        executor.shutdown()
        node.destroy_node()
        context.try_shutdown()


@contextmanager
def _process(command: list[str]) -> Iterator["subprocess.Popen[bytes]"]:
    process = subprocess.Popen(command, stdin=subprocess.DEVNULL)
    try:
        yield process
    finally:
        process.terminate()
        try:
            process.wait(timeout=10.0)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()


def _row(message: Any) -> list[float]:
    stamp, p, q = message.header.stamp, message.pose.pose.position, message.pose.pose.orientation
    return [stamp.sec + stamp.nanosec / 1e9, p.x, p.y, p.z, q.x, q.y, q.z, q.w]
