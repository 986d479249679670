"""The models. NAME.py holds a model's formula and names its inputs; NAME.toml holds its parameters and products."""
