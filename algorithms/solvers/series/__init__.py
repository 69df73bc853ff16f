"""Motion tracking and low-rank temporal filtering of a series of frames."""
