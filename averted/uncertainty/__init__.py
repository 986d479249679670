"""Intervals and sensitivity: the same model functions, fed with draws instead of point values."""
