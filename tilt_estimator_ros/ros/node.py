"""The node."""

from collections.abc import Callable
from threading import RLock, Thread
from time import monotonic, sleep
from typing import Any

from rcl_interfaces.msg import SetParametersResult
from rclpy.clock import Clock, ClockType
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from std_msgs.msg import String
from std_srvs.srv import Trigger
from tf2_msgs.msg import TFMessage

from ..core.estimate import Status
from ..core.paper.observer import GAINS
from ..errors import TiltEstimatorError
from ..inputs.cdr import Malformed, read_string
from ..inputs.problems import Problem, Problems
from ..model.urdf_file import read_urdf
from ..outputs.channels import imu_mounting
from ..outputs.messages import fixed_transform
from ..pipeline import Pipeline
from ..settings.parameter_file import NODE_NAME, means_default_robot
from ..settings.parameters import state_topic
from ..settings.share import DEFAULT_ROBOT, PACKAGE
from ..version import version
from . import private
from .declaration import declare
from .diagnostics import LATCHED, Diagnostics
from .feeder import Feeder, Retime
from .intake import Gate, arrivals_are_timed, subscribe
from .interfaces import why_dds_failed
from .outlet import Outlet
from .sender import Sender
from .sim_clock import SimClock

TICK_S = 0.05
LONG_SILENCE_S = 0.5
"""How long the IMU may pause before that is logged."""
NO_URDF = (
    "waiting for the URDF: give the robot's own file with urdf:=/path/to/robot.urdf, "
    "or publish it on the topic robot_description"
)


class TiltEstimatorNode(Node):  # type: ignore[misc]
    """The estimator as a node, for any executor. `options` are those of `rclpy.node.Node`.

    Raises `TiltEstimatorError` for a bad parameter, URDF or frame, and if DDS does not start.
    """

    def __init__(self, node_name: str = NODE_NAME, **options: Any) -> None:
        try:
            super().__init__(node_name, **options | {"automatically_declare_parameters_from_overrides": True})
        except RuntimeError as error:
            if "error creating node" not in str(error):
                raise
            raise TiltEstimatorError(why_dds_failed()) from error
        self._busy = RLock()
        self._pipeline: Pipeline | None = None
        self._feeder: Feeder | None = None
        self._gate = Gate(closed=False)
        self._reports = Problems(self._say)
        self._started = monotonic()
        self._trouble, self._remark = NO_URDF, ""
        try:
            self._configure()
        except BaseException:
            self.destroy_node()
            raise

    def _configure(self) -> None:
        default_robot = means_default_robot(self.get_parameters_by_prefix(""))
        self._settings = settings = declare(self)
        self._diagnostics = Diagnostics(self, settings["feet"])
        self._diagnostics.announce(Status.CONVERGING)
        self._sender = Sender(self._diagnostics)
        self._outlet = Outlet(self, settings, self._sender)
        self._leave_clock()
        if settings["urdf"]:
            self._begin(read_urdf(settings["urdf"], settings["urdf_arguments"]))
        elif urdf := self.get_parameter("robot_description").value:
            self._begin(str(urdf))
        else:
            for qos in (LATCHED, 1):  # A bag player may not latch it.
                self.create_subscription(String, "robot_description", self._on_description, qos, raw=True)
        preset = f"; no frames are given, so this is the preset {DEFAULT_ROBOT}" if default_robot else ""
        self.get_logger().info(f"{PACKAGE} {version()}{preset}; {self._listening()}")
        self.create_service(Trigger, "~/reset", self._on_reset)
        self.add_on_set_parameters_callback(self._on_parameters)
        steady = Clock(clock_type=ClockType.STEADY_TIME)
        self.create_timer(TICK_S, self._on_timer, callback_group=self._gate, clock=steady)

    def _serve(self, running: Callable[[], bool]) -> None:
        """Spin until `running` gives false: the IMU on this thread, services and parameters on another."""
        executor = SingleThreadedExecutor(context=self.context)
        executor.add_node(self)

        def spin() -> None:
            while running():
                executor.spin_once()

        if not private.can_wait():
            spin()
            return
        self._gate.closed = True
        thread = Thread(target=spin, daemon=True)
        thread.start()
        while running() and not self._feeder:
            self._on_timer()
            sleep(TICK_S)
        if feeder := self._feeder:
            feeder.timed = arrivals_are_timed()
            wait = private.waiter(self._imu_subscription, self.context)
            while running():
                feeder.serve(wait, self._busy, TICK_S)
                self._on_timer()
        executor.create_task(lambda: None)  # `spin_once` returns only after work, and `wake` is none.
        thread.join()

    def _begin(self, urdf: str) -> None:
        pipeline = Pipeline(urdf, self._settings, self._sender.publish, self._say)
        self._outlet.open(pipeline.estimator)
        feeder = Feeder(
            pipeline.imu, self._settings, self._sender, self._outlet.look_for_subscribers, self._retime()
        )
        self._imu_subscription = subscribe(self, pipeline.streams, feeder, self._busy, self._gate)
        if mounting := imu_mounting(self._settings, pipeline.estimator):
            frame = fixed_transform(mounting, self._settings["frame_prefix"])
            self.create_publisher(TFMessage, "/tf_static", LATCHED).publish(frame)
        self._pipeline, self._feeder, self._started = pipeline, feeder, monotonic()

    def _retime(self) -> Retime | None:
        """In a simulation, arrivals that stand for stamps are timed by /clock."""
        by_arrival = self._settings["time_source"] != "header" or state_topic(self._settings)
        return SimClock().follow(self).at if by_arrival and self.get_parameter("use_sim_time").value else None

    def _listening(self) -> str:
        streams = self._pipeline.streams if self._pipeline else []
        topics = [each.topic for each in streams if each.required or each.parameter == "pose.topic"]
        return f"listening to {', '.join(topics) or 'robot_description'}"  # replay.launch.py waits for these words.

    def _on_timer(self) -> None:
        with self._busy:
            now = monotonic()
            pipeline, feeder, timeout = self._pipeline, self._feeder, self._settings["timeout"]
            if feeder:
                self._outlet.look_for_subscribers()
                feeder.drain()
                if now - self._sender.sent_at > timeout:  # It may be this process that stood still.
                    feeder.work(patient=False)
            silent = not pipeline or now - self._sender.sent_at > timeout
            reason = pipeline.reason if pipeline and not silent else self._on_silence(now)
            if self._diagnostics.due():
                self._report(reason)

    def _on_silence(self, now: float) -> str:
        """Keep the status and the markers true while no estimate goes out. Returns the cause."""
        pipeline, reason = self._pipeline, self._why_silent(now)
        starting = now - self._started < self._settings["startup_timeout"]
        status = Status.CONVERGING if starting and not (pipeline and pipeline.snapshot) else Status.DEGRADED
        if status is not self._diagnostics.status:
            self._diagnostics.announce(status)
        if pipeline:
            pipeline.interrupt(reason)
        self._outlet.show(status, reason)
        if status is Status.DEGRADED and now - self._sender.sent_at > LONG_SILENCE_S:
            self._reports.note("silence", Problem("warning", reason))
        return reason

    def _why_silent(self, now: float) -> str:
        pipeline = self._pipeline
        if pipeline is None:
            return self._trouble
        awaited = [each for each in pipeline.streams if each.required and not each.intermittent]
        if absent := [f"{each.topic} ({each.parameter})" for each in awaited if not each.count]:
            return f"no message has come on {', '.join(absent)}"
        if pipeline.imu.fault or (pipeline.fault and not pipeline.snapshot):
            return pipeline.imu.fault or pipeline.fault
        return f"{pipeline.imu.topic}: no usable message for {now - self._sender.sent_at:.1f} s"

    def _report(self, reason: str) -> None:
        self._leave_clock()
        stamp = self.get_clock().now().nanoseconds
        if self._pipeline and self._feeder:
            imu = self._pipeline.imu
            publishers = self.count_publishers(imu.topic)
            self._feeder.one_publisher = publishers == 1
            if publishers > 1 and state_topic(self._settings):  # With no tick, nothing else tells.
                imu.note(
                    "publishers", f"it has {publishers} publishers: is a simulator in the robot's domain?"
                )
            if imu.remark != self._remark:
                self._remark = imu.remark
                self.get_logger().info(f"{imu.topic}: {imu.remark}")
            if self.get_parameter("use_sim_time").value:
                stamp = imu.stamp
        self._diagnostics.report(stamp, reason, self._pipeline, self._feeder)

    def _leave_clock(self) -> None:
        """The estimator runs on stamps, and rclpy's handling of a 1 kHz /clock would cost more than it does."""
        for subscription in list(self.subscriptions):
            # A raw one is the intake's, which times arrivals by it.
            if subscription.msg_type.__name__ == "Clock" and not subscription.raw:
                self.destroy_subscription(subscription)

    def _on_description(self, data: bytes) -> None:
        with self._busy:
            if self._pipeline:
                return
            try:
                self._begin(read_string(data))
                self.get_logger().info(self._listening())
            except (TiltEstimatorError, Malformed) as error:
                self._trouble = f"robot_description: {error}"
                self._reports.note("description", Problem("error", self._trouble))

    def _on_reset(self, request: Any, response: Any) -> Any:
        with self._busy:
            response.success = self._pipeline is not None
            response.message = "starting again" if self._pipeline else self._trouble
            if self._pipeline:
                self._pipeline.reset()
                self._diagnostics.announce(Status.CONVERGING)
        return response

    def _on_parameters(self, changes: list[Any]) -> Any:
        gains = {each.name: each.value for each in changes if each.name.startswith("gains.")}
        with self._busy:
            try:
                self._settings = self._settings.updated(gains)
            except TiltEstimatorError as error:
                return SetParametersResult(successful=False, reason=str(error))
            if self._pipeline and gains:
                self._pipeline.estimator.set_gains(*(self._settings[name] for name in GAINS))
        return SetParametersResult(successful=True)

    def _say(self, line: str) -> None:
        severity, _, text = line.partition(": ")
        # rclpy ties a severity to each place in the code that logs.
        if severity == "error":
            self.get_logger().error(text)
        else:
            self.get_logger().warning(text)
