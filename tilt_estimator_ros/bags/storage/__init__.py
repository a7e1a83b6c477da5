"""The files of a bag, intact or damaged: one module for each format."""
