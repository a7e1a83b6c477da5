"""The estimator, on a robot."""

from launch.action import Action
from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch.launch_context import LaunchContext
from launch.launch_description import LaunchDescription
from launch_ros.actions import Node

from tilt_estimator_ros.ros.launch_setup import ARGUMENTS, LaunchSetup, declarations
from tilt_estimator_ros.settings.parameters import state_topic


def generate_launch_description() -> LaunchDescription:
    arguments = [DeclareLaunchArgument(**each) for each in declarations(*ARGUMENTS)]
    return LaunchDescription([*arguments, OpaqueFunction(function=processes)])


def processes(context: LaunchContext) -> list[Action]:
    setup = LaunchSetup.from_arguments(context.launch_configurations)
    nodes = [setup.estimator()]
    if state_topic(setup.parameters) and setup.parameters["urdf"]:  # A maker's robot publishes no frames.
        nodes.append(setup.state_publisher())
    if setup.with_rviz:
        nodes.append(setup.rviz())
    return [Node(**each) for each in nodes]
