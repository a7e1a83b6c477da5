"""A pose from another odometry or a localiser: it takes the drift out of `odom`, and places that in its own frame."""
