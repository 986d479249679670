"""The calculation behind a coefficient, recorded from the model itself. Loads nothing slow."""
