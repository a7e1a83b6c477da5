"""A new robot's parameters, proposed from its URDF and a bag."""
