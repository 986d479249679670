"""Products: their parameters, the project's overrides, and how each model is fed."""
