"""Generated walks and the experiments of the paper in physics."""
