"""Which points carry the robot: each has a probability of standing still, and counts by it."""
