"""Checksums that tell whether anything that a result depends on has changed."""

import hashlib
from collections.abc import Iterable
from functools import cache
from importlib.resources import files
from pathlib import Path

from averted.project.checksums import checksum
from averted.project.folder import Project

_PACKAGES = ("averted", "averted.assets", "averted.sql")
_CODE_SUFFIXES = (".py", ".sql", ".toml", ".csv")


def fingerprint(project: Project, inputs: dict[str, str]) -> str:
    """Covers the code, the settings and the given input files."""
    return _digest([code_digest(), project.settings_bytes.hex(), *map(repr, sorted(inputs.items()))])


@cache
def code_digest() -> str:
    paths = {
        path
        for name in _PACKAGES
        for path in Path(str(files(name))).rglob("*")
        if path.suffix in _CODE_SUFFIXES
    }
    return _digest(sorted(map(checksum, paths)))


def _digest(parts: Iterable[str]) -> str:
    return hashlib.sha256("\n".join(parts).encode()).hexdigest()
