"""The commands that work on bags, with no ROS installed."""
