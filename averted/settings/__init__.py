"""Reading averted.toml."""
