"""The node's CPU, losses, latency and memory over DDS, beside an empty node written the usual way.

    python benchmarks/node.py [--rate 2000] [--seconds 600] [--source effort] [--clock] [--no-baseline]

This process plays a walk at the given rate, and subscribes to odom, TF, imu and tilt.
"""

import argparse
import gc
import os
import signal
import subprocess
import sys
import time
from itertools import groupby
from pathlib import Path
from struct import pack, unpack_from
from tempfile import TemporaryDirectory

os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
os.environ["ROS_DOMAIN_ID"] = str(1 + os.getpid() % 100)
if os.environ.get("ROS_DISTRO") == "humble":
    os.environ["ROS_LOCALHOST_ONLY"] = "1"

import numpy as np
import rclpy
from rclpy.qos import QoSProfile, ReliabilityPolicy
from robot import recording

from tilt_estimator_ros.ros import private
from tilt_estimator_ros.ros.intake import message_class
from tilt_estimator_ros.settings.parameter_file import dump_parameters
from tilt_estimator_ros.version import version

SECOND, WARM_UP_S, LAP_S = 10**9, 5, 60
OUTPUTS = {
    "tilt_estimator/odom": "nav_msgs/msg/Odometry",
    "tilt_estimator/imu": "sensor_msgs/msg/Imu",
    "tilt_estimator/tilt": "geometry_msgs/msg/Vector3Stamped",
    "/tf": "tf2_msgs/msg/TFMessage",
}
Tick = list[tuple[str, str, bytes]]


def cpu_seconds(pid: int) -> float:
    """Of all the process's threads, those of DDS included."""
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def resident_mb(pid: int) -> float:
    """The memory in use."""
    return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def measure(name: str, command: list[str], ticks: list[Tick], options: argparse.Namespace) -> float:
    """Play to one node, print its figures, and return its CPU time for a cycle."""
    node = rclpy.create_node("player")
    kinds = {topic: kind for topic, kind, _ in ticks[0]} | {"/clock": "rosgraph_msgs/msg/Clock"}
    publishers = {
        topic: node.create_publisher(message_class(kind), topic, 100) for topic, kind in kinds.items()
    }
    send = {topic: private.sender(publisher) for topic, publisher in publishers.items()}
    qos = QoSProfile(depth=2000, reliability=ReliabilityPolicy.BEST_EFFORT)
    odometry, *others = (
        node.create_subscription(message_class(kind), topic, print, qos) for topic, kind in OUTPUTS.items()
    )
    take, wait, drains = (
        private.taker(odometry),
        private.waiter(odometry, node.context),
        list(map(private.taker, others)),
    )
    warm, total = round(WARM_UP_S * options.rate), round((WARM_UP_S + options.seconds) * options.rate)
    period, sent, heard = round(SECOND / options.rate), np.zeros(total), np.full(total, np.nan)

    def listen(until: int) -> None:
        while True:
            while taken := take():
                seconds, nanoseconds = unpack_from("<iI", taken[0], 4)
                heard[((seconds - 1) * SECOND + nanoseconds) // period] = time.monotonic_ns()
            if (left := until - time.monotonic_ns()) <= 0:
                return
            wait(left)

    limit = ["timeout", "--signal=KILL", str(options.seconds + 90)]
    with subprocess.Popen([*limit, *command]) as parent:
        try:
            inputs = [publishers[topic] for topic, _, _ in ticks[0]]
            while not all(publisher.get_subscription_count() for publisher in inputs):
                if parent.poll() is not None:
                    sys.exit(f"the {name} has ended")
                time.sleep(0.1)
            pid = int(Path(f"/proc/{parent.pid}/task/{parent.pid}/children").read_text())
            start, memory = time.monotonic_ns(), []
            for index in range(total):
                if index == warm:
                    cpu = cpu_seconds(pid)
                if (
                    index == warm + round(min(options.seconds, LAP_S) * options.rate) - 1
                    or index == total - 1
                ):
                    memory.append(resident_mb(pid))
                stamp = pack("<iI", *divmod(SECOND + index * period, SECOND))
                if options.clock:
                    send["/clock"](b"\0\1\0\0" + stamp)
                for topic, _, data in ticks[index % len(ticks)]:
                    sent[index] = time.monotonic_ns()
                    send[topic](data[:4] + stamp + data[12:])
                listen(start + (index + 1) * period)
                for drain in drains if index % 10 == 0 else ():
                    while drain():
                        pass
            listen(time.monotonic_ns() + SECOND // 2)
            cpu = cpu_seconds(pid) - cpu
        finally:
            parent.send_signal(signal.SIGINT)
            node.destroy_node()

    latency = (heard - sent)[warm:] / 1e6
    answered = int(np.isfinite(latency).sum())
    median, p99, longest = np.nanpercentile(latency, [50, 99, 100])
    print(
        f"{name}: {cpu / answered * 1e6:.0f} us of CPU a cycle; {len(latency) - answered} of {len(latency)} lost; "
        f"latency median {median:.2f}, p99 {p99:.2f}, max {longest:.1f} ms; "
        f"memory {memory[0]:.0f} MB, at the end {memory[-1]:.0f} MB"
    )
    return cpu / answered


def main() -> None:
    """Run the node, then the baseline."""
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
    common = ["--ros-args", "--log-level", "warn", "-p", f"use_sim_time:={str(options.clock).lower()}"]
    with TemporaryDirectory() as folder:
        Path(folder, "robot.urdf").write_text(walk.urdf)
        Path(folder, "params.yaml").write_text(
            dump_parameters(walk.parameters.given | {"urdf": "robot.urdf", "contact.source": options.source})
        )
        command = [
            sys.executable,
            "-m",
            "tilt_estimator_ros.ros.main",
            *common,
            "--params-file",
            f"{folder}/params.yaml",
        ]
        ours = measure("estimator", command, ticks, options)
    if not options.no_baseline:
        usual = measure(
            "empty node",
            [
                sys.executable,
                str(Path(__file__).with_name("usual_node.py")),
                *common,
                "-p",
                f"wrenches:={wrenches}",
            ],
            ticks,
            options,
        )
        print(f"CPU ratio {ours / usual:.2f}")


if __name__ == "__main__":
    main()
