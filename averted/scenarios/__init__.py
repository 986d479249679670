"""Scenarios declared in averted.toml: a coverage scale-up, or a burden built up from incidence."""
