"""The feet's wrenches, from the joints' torques."""
