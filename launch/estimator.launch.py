"""The estimator, on a robot."""

from launch.action import Action
from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch.launch_context import LaunchContext
from launch.launch_description import LaunchDescription
from launch_ros.actions import Node

from tilt_estimator_ros.ros.launch_setup import ARGUMENTS, LaunchSetup, declarations


def generate_launch_description() -> LaunchDescription:
    arguments = [DeclareLaunchArgument(**each) for each in declarations(*ARGUMENTS)]
    return LaunchDescription([*arguments, OpaqueFunction(function=processes)])


def processes(context: LaunchContext) -> list[Action]:
    setup = LaunchSetup.from_arguments(context.launch_configurations)
    return [Node(**setup.estimator()), *([Node(**setup.rviz())] if setup.with_rviz else [])]
