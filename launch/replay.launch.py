"""The estimator on a bag, with the bag's clock and the robot's model."""

from launch.action import Action
from launch.actions import (
    DeclareLaunchArgument,
    ExecuteProcess,
    OpaqueFunction,
    RegisterEventHandler,
    TimerAction,
)
from launch.event_handlers import OnProcessIO
from launch.events.process import ProcessIO
from launch.launch_context import LaunchContext
from launch.launch_description import LaunchDescription
from launch_ros.actions import Node

from tilt_estimator_ros.ros.launch_setup import ARGUMENTS, LaunchSetup, declarations, switch
from tilt_estimator_ros.ros.loopback import loopback_environment

STARTUP_S = 15.0  # The player has to start, open the bag and wait out its delay.
UNHEARD_S = 10.0  # The estimator's log may be buffered.


def generate_launch_description() -> LaunchDescription:
    bag = DeclareLaunchArgument("bag", description="The bag to play.")
    network = DeclareLaunchArgument(
        "network", default_value="false", description="Whether other computers, and so a robot, hear the bag."
    )
    arguments = [
        DeclareLaunchArgument(**each) for each in declarations(*ARGUMENTS, rviz="true", use_sim_time="true")
    ]
    return LaunchDescription([bag, network, *arguments, OpaqueFunction(function=processes)])


def processes(context: LaunchContext) -> list[Action]:
    given = context.launch_configurations
    setup = LaunchSetup.from_arguments(given)
    # A bag may hold a robot's state, and its commands too.
    env = None if switch("network", given["network"]) else loopback_environment()
    player = ExecuteProcess(cmd=setup.play_command(given["bag"]), env=env, output="screen")
    if setup.parameters["urdf"]:
        estimator = Node(**setup.estimator(startup_timeout=STARTUP_S, publish_tf=True), env=env)
        others = [setup.state_publisher()]
    else:  # The model and the links' frames come from the bag.
        estimator, others = Node(**setup.estimator(startup_timeout=STARTUP_S), env=env), []
    if setup.with_rviz:
        others.append(setup.rviz())
    return [*once_listening(estimator, player), estimator, *(Node(**each, env=env) for each in others)]


def once_listening(estimator: Node, action: Action) -> list[Action]:
    """Start an action when the estimator logs that it listens, which on a slow computer takes seconds."""
    waiting = [action]

    def start(_: object) -> list[Action]:
        return [waiting.pop()] if waiting else []

    def on_output(event: ProcessIO) -> list[Action]:
        return start(event) if b"listening to" in event.text else []

    return [
        RegisterEventHandler(OnProcessIO(target_action=estimator, on_stdout=on_output, on_stderr=on_output)),
        TimerAction(period=UNHEARD_S, actions=[OpaqueFunction(function=start)]),
    ]
