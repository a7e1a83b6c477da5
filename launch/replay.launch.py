"""The estimator on a bag, with the bag's clock and the robot's model."""

from launch.action import Action
from launch.actions import DeclareLaunchArgument, ExecuteProcess, OpaqueFunction
from launch.launch_context import LaunchContext
from launch.launch_description import LaunchDescription
from launch_ros.actions import Node

from tilt_estimator_ros.ros.launch_setup import ARGUMENTS, LaunchSetup, declarations

STARTUP_S = 15.0  # The player has to start, open the bag and wait out its delay.


def generate_launch_description() -> LaunchDescription:
    bag = DeclareLaunchArgument("bag", description="The bag to play.")
    arguments = [
        DeclareLaunchArgument(**each) for each in declarations(*ARGUMENTS, rviz="true", use_sim_time="true")
    ]
    return LaunchDescription([bag, *arguments, OpaqueFunction(function=processes)])


def processes(context: LaunchContext) -> list[Action]:
    setup = LaunchSetup.from_arguments(context.launch_configurations)
    player = ExecuteProcess(cmd=setup.play_command(context.launch_configurations["bag"]), output="screen")
    if setup.parameters["urdf"]:
        nodes = [setup.estimator(startup_timeout=STARTUP_S, publish_tf=True), setup.state_publisher()]
    else:  # The model and the links' frames come from the bag.
        nodes = [setup.estimator(startup_timeout=STARTUP_S)]
    if setup.with_rviz:
        nodes.append(setup.rviz())
    return [*(Node(**each) for each in nodes), player]
