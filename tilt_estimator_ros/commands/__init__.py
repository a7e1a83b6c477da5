"""One module for each command of `tilt-estimator`."""
