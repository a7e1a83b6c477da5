"""The paper: the anchor and its velocity y_v, the two-stage observer, and TRIAD."""
