"""The baseline: a node written the usual way, on the estimator's topics, that estimates nothing."""

import signal

import rclpy
from geometry_msgs.msg import TransformStamped, Vector3Stamped, WrenchStamped
from nav_msgs.msg import Odometry
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.signals import SignalHandlerOptions
from sensor_msgs.msg import Imu, JointState
from tf2_msgs.msg import TFMessage

from tilt_estimator_ros.ros.loopback import stay_on_loopback


class UsualNode(Node):
    """Typed subscriptions, typed publishers and `rclpy.spin`."""

    def __init__(self) -> None:
        super().__init__("tilt_estimator")
        qos = QoSProfile(depth=100, reliability=ReliabilityPolicy.BEST_EFFORT)
        self.create_subscription(Imu, "imu", self.on_imu, qos)
        self.create_subscription(JointState, "joint_states", lambda message: None, qos)
        for foot in ("left_foot", "right_foot") if self.declare_parameter("wrenches", True).value else ():
            self.create_subscription(WrenchStamped, f"{foot}/wrench", lambda message: None, qos)
        self.odom = self.create_publisher(Odometry, "~/odom", 100)
        self.tilt = self.create_publisher(Vector3Stamped, "~/tilt", 100)
        self.imu = self.create_publisher(Imu, "~/imu", 100)
        self.tf = self.create_publisher(TFMessage, "/tf", 100)

    def on_imu(self, message: Imu) -> None:
        """Send empty messages with the sample's stamp."""
        self.odom.publish(Odometry(header=message.header))
        self.tilt.publish(Vector3Stamped(header=message.header))
        self.imu.publish(message)
        self.tf.publish(TFMessage(transforms=[TransformStamped(header=message.header)]))


if __name__ == "__main__":
    stay_on_loopback()
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    rclpy.spin(UsualNode())
