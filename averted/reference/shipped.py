"""Reads the files of data that ship with Averted."""

import tomllib
from functools import cache
from importlib.resources import files
from typing import Any


@cache
def shipped_table(name: str, package: str = "averted.reference") -> dict[str, Any]:
    """The contents of NAME.toml. Every caller gets the same object, so none may change it."""
    return tomllib.loads((files(package) / f"{name}.toml").read_text(encoding="utf-8"))
