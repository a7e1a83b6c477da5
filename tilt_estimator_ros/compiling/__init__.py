"""The compiled form of the per-sample modules: building it, and using it while it matches the source."""
