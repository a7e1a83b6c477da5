"""The paper: kinematics, contacts, anchor, observer, heading and odometry. No ROS in here."""
