"""From an estimate to message bytes, for the node and for bags."""
