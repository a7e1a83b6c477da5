"""The player of demo.launch.py: the robot walks laps of a circle. Its argument names the estimator."""

import math
import signal
import sys
import time
from contextlib import suppress

import rclpy
from rclpy.signals import SignalHandlerOptions
from rclpy.time import Time
from rosgraph_msgs.msg import Clock
from std_srvs.srv import Trigger

from ..sim.kinematic import kinematic_walk
from .player import Player

_LAP_S = 30.0
_RATE_HZ = 200.0


def walk_for_ever(estimator: str) -> None:
    """Stamps follow the system's clock. With use_sim_time, this is also the source of /clock."""
    walk = kinematic_walk(_LAP_S, _RATE_HZ, stand=2.0, turn=2 * math.pi)
    player = Player(walk.with_noise(gyro=0.005, accel=0.1, gyro_bias=0.005))
    node = rclpy.create_node("demo_player")
    clock = node.create_publisher(Clock, "/clock", 1) if node.get_parameter("use_sim_time").value else None
    reset = node.create_client(Trigger, f"{estimator}/reset")
    player.advertise(node)
    while not reset.wait_for_service(timeout_sec=5.0):
        node.get_logger().info(f"waiting for {estimator}")
    while True:
        for stamp_ns in player.play(time.time_ns()):
            if clock:
                clock.publish(Clock(clock=Time(nanoseconds=stamp_ns).to_msg()))
        # Each lap starts from a stand at the origin, which no sensor would explain.
        rclpy.spin_until_future_complete(node, reset.call_async(Trigger.Request()), timeout_sec=1.0)


if __name__ == "__main__":

    def stop(*_: object) -> None:
        # A terminal's Ctrl-C comes twice: directly, and again from launch.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        raise KeyboardInterrupt

    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, stop)
    with suppress(KeyboardInterrupt):
        rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
        walk_for_ever(sys.argv[1])
    rclpy.try_shutdown()
