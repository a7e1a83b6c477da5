"""The node's CPU, losses, latency and memory over DDS, beside an empty node written the usual way.

    python benchmarks/node.py [--rate 2000] [--seconds 600] [--source effort] [--clock] [--no-baseline]

This process plays a walk at the given rate, and subscribes to odom, TF, imu and tilt. The two nodes take turns, so that
a change in the machine's speed meets both alike.
"""

import argparse
import gc
import os
import signal
import subprocess
import sys
import time
from contextlib import ExitStack
from itertools import groupby
from pathlib import Path
from struct import pack, unpack_from
from tempfile import TemporaryDirectory

from tilt_estimator_ros.ros.loopback import stay_on_loopback

stay_on_loopback()
os.environ["ROS_DOMAIN_ID"] = str(1 + os.getpid() % 100)

import numpy as np
import rclpy
from rclpy.qos import QoSProfile, ReliabilityPolicy
from robot import recording

from tilt_estimator_ros.ros import private
from tilt_estimator_ros.ros.intake import message_class
from tilt_estimator_ros.settings.parameter_file import dump_parameters
from tilt_estimator_ros.version import version

SECOND, WARM_UP_S, TURN_S, LAP_S = 10**9, 5, 2, 60
OUTPUTS = {
    "tilt_estimator/odom": "nav_msgs/msg/Odometry",
    "tilt_estimator/imu": "sensor_msgs/msg/Imu",
    "tilt_estimator/tilt": "geometry_msgs/msg/Vector3Stamped",
    "tf": "tf2_msgs/msg/TFMessage",
}
Tick = list[tuple[str, str, bytes]]


def cpu_seconds(pid: int) -> float:
    """Of all the process's threads, those of DDS included."""
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def resident_mb(pid: int) -> float:
    """The memory in use."""
    return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


class Player:
    """Starts one node in a namespace of its own, plays to it, and keeps its figures. `stack` ends it."""

    def __init__(
        self, name: str, command: list[str], ticks: list[Tick], options: argparse.Namespace, stack: ExitStack
    ) -> None:
        self.name, self._ticks, self._clock = name, ticks, options.clock
        self._period, self._next = round(SECOND / options.rate), 0
        self._warm = round(WARM_UP_S * options.rate)
        self._sent = np.zeros(self._warm + round(options.seconds * options.rate))
        self._heard, self._memory = np.full(len(self._sent), np.nan), []

        node = rclpy.create_node("player", namespace=name)
        stack.callback(node.destroy_node)
        kinds = {topic: kind for topic, kind, _ in ticks[0]} | {"clock": "rosgraph_msgs/msg/Clock"}
        publishers = {
            topic: node.create_publisher(message_class(kind), topic, 100) for topic, kind in kinds.items()
        }
        self._send = {topic: private.sender(publisher) for topic, publisher in publishers.items()}
        qos = QoSProfile(depth=2000, reliability=ReliabilityPolicy.BEST_EFFORT)
        odometry, *others = (
            node.create_subscription(message_class(kind), topic, lambda _: None, qos)
            for topic, kind in OUTPUTS.items()
        )
        self._take, self._wait = private.taker(odometry), private.waiter(odometry, node.context)
        self._drains = list(map(private.taker, others))

        limit = ["timeout", "--signal=KILL", str(3 * options.seconds + 90)]
        ros = ["--ros-args", "--log-level", "error", "-p", f"use_sim_time:={str(options.clock).lower()}"]
        ros += ["-r", f"__ns:=/{name}", "-r", "/tf:=tf", "-r", "/clock:=clock"]
        parent = stack.enter_context(subprocess.Popen([*limit, sys.executable, *command, *ros]))
        stack.callback(parent.send_signal, signal.SIGINT)
        while not all(publishers[topic].get_subscription_count() for topic, _, _ in ticks[0]):
            if parent.poll() is not None:
                sys.exit(f"the {name} node has ended")
            time.sleep(0.1)
        self._pid = int(Path(f"/proc/{parent.pid}/task/{parent.pid}/children").read_text())
        self._play(self._warm)
        self._cpu = 0.0

    def take_turn(self, seconds: float) -> None:
        """Play on for this long, and count the node's CPU time meanwhile."""
        before = cpu_seconds(self._pid)
        self._play(round(seconds * SECOND / self._period))
        self._cpu += cpu_seconds(self._pid) - before
        if (self._next - self._warm) * self._period <= LAP_S * SECOND or not self._memory:
            self._memory = [resident_mb(self._pid)]

    def report(self) -> float:
        """Print the figures, and return the CPU time for a cycle."""
        latency = (self._heard - self._sent)[self._warm :] / 1e6
        answered = int(np.isfinite(latency).sum())
        median, p99, longest = np.nanpercentile(latency, [50, 99, 100])
        print(
            f"{self.name}: {self._cpu / answered * 1e6:.0f} us of CPU a cycle; "
            f"{len(latency) - answered} of {len(latency)} lost; "
            f"latency median {median:.2f}, p99 {p99:.2f}, max {longest:.1f} ms; "
            f"memory {self._memory[0]:.0f} MB, at the end {resident_mb(self._pid):.0f} MB"
        )
        return self._cpu / answered

    def _play(self, count: int) -> None:
        due, last = time.monotonic_ns(), min(self._next + count, len(self._sent))
        for index in range(self._next, last):
            stamp = pack("<iI", *divmod(SECOND + index * self._period, SECOND))
            if self._clock:
                self._send["clock"](b"\0\1\0\0" + stamp)
            for topic, _, data in self._ticks[index % len(self._ticks)]:
                self._sent[index] = time.monotonic_ns()
                self._send[topic](data[:4] + stamp + data[12:])
            self._listen(due := due + self._period)
            for drain in self._drains if index % 10 == 0 else ():
                while drain():
                    pass
        self._next = last
        while np.isnan(self._heard[last - 1]) and time.monotonic_ns() < due + SECOND // 2:
            self._listen(time.monotonic_ns() + self._period)

    def _listen(self, until: int) -> None:
        while True:
            while taken := self._take():
                seconds, nanoseconds = unpack_from("<iI", taken[0], 4)
                self._heard[((seconds - 1) * SECOND + nanoseconds) // self._period] = time.monotonic_ns()
            if (left := until - time.monotonic_ns()) <= 0:
                return
            self._wait(left)


def main() -> None:
    """Alone, our node is played to without a pause for a lap."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rate", type=float, default=1000.0, help="in Hz")
    parser.add_argument("--seconds", type=int, default=60, help="after a minute the walk starts over")
    parser.add_argument(
        "--source", default="wrench", help="contact.source; only wrench has the feet's topics"
    )
    parser.add_argument("--clock", action="store_true", help="use_sim_time, with /clock at the same rate")
    parser.add_argument("--no-baseline", action="store_true")
    options = parser.parse_args()
    walk = recording(WARM_UP_S + min(options.seconds, LAP_S), options.rate)
    wrenches = options.source == "wrench"
    ticks = [
        [(topic, kind, data) for topic, kind, _, data in tick if wrenches or "Wrench" not in kind]
        for _, tick in groupby(walk.messages(planner=False), key=lambda message: message[2])
    ]
    print(f"tilt_estimator_ros {version()}, {options.rate:g} Hz, contact.source: {options.source}")
    gc.freeze()
    rclpy.init()
    with ExitStack() as stack:
        folder = stack.enter_context(TemporaryDirectory())
        Path(folder, "robot.urdf").write_text(walk.urdf)
        Path(folder, "params.yaml").write_text(
            dump_parameters(walk.parameters.given | {"urdf": "robot.urdf", "contact.source": options.source})
        )
        commands = {
            "estimator": [
                "-m",
                "tilt_estimator_ros.ros.main",
                "--ros-args",
                "--params-file",
                f"{folder}/params.yaml",
            ]
        }
        if not options.no_baseline:
            commands["empty"] = [
                str(Path(__file__).with_name("usual_node.py")),
                "--ros-args",
                "-p",
                f"wrenches:={wrenches}",
            ]
        players = [Player(name, command, ticks, options, stack) for name, command in commands.items()]
        turn = LAP_S if options.no_baseline else TURN_S
        for _ in range(0, options.seconds, turn):
            for player in players:
                player.take_turn(turn)
        costs = [player.report() for player in players]
    if not options.no_baseline:
        print(f"CPU ratio {costs[0] / costs[1]:.2f}")


if __name__ == "__main__":
    main()
