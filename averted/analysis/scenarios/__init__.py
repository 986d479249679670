"""Scenarios declared in averted.toml: a scale-up of coverage, or a burden built up from incidence."""
