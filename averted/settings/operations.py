"""Settings for running a project unattended."""

from .section import Section


class OperationSettings(Section):
    """The top-level tables of averted.toml that concern refreshes and releases."""
