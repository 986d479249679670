"""The error for a mistake in averted.toml."""

from averted.errors import AvertedError, Problem

SETTINGS_FILE = "averted.toml"


def bad_setting(what: str, remedy: str, value: object = None) -> AvertedError:
    return AvertedError(Problem(what, remedy, SETTINGS_FILE, value=value))
