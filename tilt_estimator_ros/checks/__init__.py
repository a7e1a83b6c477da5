"""From samples to findings and fitted values, for the node and the commands alike."""
