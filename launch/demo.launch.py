"""The built-in robot walks in RViz, placed by the estimator."""

import sys

from launch.action import Action
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch.launch_context import LaunchContext
from launch.launch_description import LaunchDescription
from launch_ros.actions import Node

from tilt_estimator_ros.ros.launch_setup import LaunchSetup, declarations, interrupt_held
from tilt_estimator_ros.ros.loopback import loopback_environment

NAMES = ("namespace", "node_name", "frame_prefix", "rviz", "use_sim_time")
STARTUP_S = 60.0  # The player generates its walk first.


def generate_launch_description() -> LaunchDescription:
    arguments = [DeclareLaunchArgument(**each) for each in declarations(*NAMES, rviz="true")]
    return LaunchDescription([*arguments, OpaqueFunction(function=processes)])


def processes(context: LaunchContext) -> list[Action]:
    given = {name: context.launch_configurations[name] for name in NAMES}
    setup = LaunchSetup.from_arguments(given | {"robot": "hrp2"})
    player = setup.node(None, sys.executable, arguments=["-m", "tilt_estimator_ros.demo.loop"])
    estimator = setup.estimator(startup_timeout=STARTUP_S, ground="level")
    held = interrupt_held()
    ours = [
        estimator | {"prefix": held, "exec_name": "tilt_estimator_node"},
        player | {"prefix": held, "exec_name": "demo_player"},
    ]
    nodes = [setup.state_publisher(), *ours, *([setup.rviz()] if setup.with_rviz else [])]
    # Made-up sensor data must not reach a robot on the network.
    return [Node(**each, env=loopback_environment(), on_exit=Shutdown()) for each in nodes]
