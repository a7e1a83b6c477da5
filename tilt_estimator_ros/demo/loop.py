"""The player of demo.launch.py: the robot walks round a circle until a signal comes."""

import os
import signal
import time
from collections.abc import Callable

from ..ros.loopback import stay_on_loopback

_SIGNALS = (signal.SIGINT, signal.SIGTERM)


def main() -> None:
    """Stamps start from the system's clock. With use_sim_time, this is also the source of /clock."""
    _on_signal(lambda: os._exit(0))  # Until ROS is started, there is nothing to tidy up.
    signal.pthread_sigmask(signal.SIG_UNBLOCK, _SIGNALS)  # The launch file blocks Ctrl-C while Python starts.
    stay_on_loopback()
    import rclpy
    from rclpy.signals import SignalHandlerOptions
    from rclpy.time import Time
    from rosgraph_msgs.msg import Clock

    from .laps import circling
    from .player import Player

    recording, lap = circling()
    player = Player(recording)
    stopped: list[bool] = []
    _on_signal(lambda: stopped.append(True))
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    node = rclpy.create_node("demo_player", start_parameter_services=False)
    clock = node.create_publisher(Clock, "/clock", 1) if node.get_parameter("use_sim_time").value else None
    player.advertise(node)
    while not (player.heard or stopped):
        time.sleep(0.05)
    for stamp_ns in player.play(time.time_ns(), lap):
        if stopped:
            break
        if clock:
            clock.publish(Clock(clock=Time(nanoseconds=stamp_ns).to_msg()))
    node.destroy_node()
    rclpy.shutdown()
    for number in _SIGNALS:
        signal.signal(
            number, signal.SIG_IGN
        )  # A terminal's Ctrl-C comes twice: directly, and again from launch.


def _on_signal(action: Callable[[], None]) -> None:
    for number in _SIGNALS:
        signal.signal(number, lambda *_: action())


if __name__ == "__main__":
    main()
