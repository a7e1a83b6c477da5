"""One module for each source of measurements. `measurement.py` has the interface that they share."""
