"""The ROS 2 node, and what the launch files share."""
