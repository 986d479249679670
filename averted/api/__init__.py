"""The implementation of the names that `averted` exports. Import them from there."""
