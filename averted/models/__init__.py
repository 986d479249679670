"""The models, as pure functions of numbers or NumPy arrays."""
