"""Intervals, sensitivity and scenarios: the same model functions, run on draws or on changed inputs."""
