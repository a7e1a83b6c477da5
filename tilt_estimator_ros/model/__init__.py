"""The robot: URDF, kinematics and leg dynamics."""
