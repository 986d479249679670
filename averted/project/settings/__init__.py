"""Reads and checks averted.toml."""
