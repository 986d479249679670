"""The error for a mistake in averted.toml."""

from ..errors import AvertedError, Problem
from ..project import SETTINGS_FILE


def bad_setting(what: str, remedy: str, value: object = None) -> AvertedError:
    return AvertedError(Problem(what, remedy, SETTINGS_FILE, value=value))
