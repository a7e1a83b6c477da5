"""The paper: contacts, anchor, observer, heading and odometry. No ROS in here."""
