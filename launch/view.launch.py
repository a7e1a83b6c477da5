"""RViz alone, fitted to a robot: for an estimator on another computer, or a bag of its outputs."""

from launch.action import Action
from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch.launch_context import LaunchContext
from launch.launch_description import LaunchDescription
from launch_ros.actions import Node

from tilt_estimator_ros.ros.launch_setup import ARGUMENTS, LaunchSetup, declarations


def generate_launch_description() -> LaunchDescription:
    names = [name for name in ARGUMENTS if name != "rviz"]
    arguments = [DeclareLaunchArgument(**each) for each in declarations(*names)]
    return LaunchDescription([*arguments, OpaqueFunction(function=processes)])


def processes(context: LaunchContext) -> list[Action]:
    return [Node(**LaunchSetup.from_arguments(context.launch_configurations).rviz())]
