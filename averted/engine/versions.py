"""Short digests of everything outside the tables that a result depends on. This module imports nothing slow."""

import hashlib
import platform
from collections.abc import Mapping
from functools import cache
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path

from averted.project.checksums import checksum
from averted.project.folder import Project
from averted.project.settings.sections import Settings

_CODE_SUFFIXES = (".py", ".sql", ".toml", ".csv", ".po")
_LIBRARIES = ("dagster", "duckdb", "numpy", "pandera", "polars", "python-calamine", "scipy")
# No step calls the code of the first five. The readers, their catalogues and the SQL count only where they are used.
_NOT_FOR_STEPS = ("api", "explanation", "pipelines", "planning", "report", "sources", "locales", "sql")


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def code_version() -> str:
    """All of Averted's code and shipped parameters, apart from its command line."""
    return digest(*(item for item in _checksums_by_folder().items() if item[0] != "pipelines"))


def library_code_version() -> str:
    """The Python code and shipped parameters that any step can call."""
    return digest(*(item for item in _checksums_by_folder().items() if item[0] not in _NOT_FOR_STEPS))


def folder_code_version(folder: str) -> str | None:
    return _checksums_by_folder().get(folder)


@cache
def library_versions() -> str:
    libraries = (f"{name} {version(name)}" for name in _LIBRARIES)
    return ", ".join([f"python {platform.python_version()}", *libraries])


def fingerprint(project: Project, checksums: Mapping[str, str]) -> str:
    """All that a release is made from: the code, the libraries, the settings and the given input files."""
    settings = [project.settings.values_of(table) for table in Settings.model_fields]
    return digest(code_version(), library_versions(), settings, sorted(checksums.items()))


@cache
def _checksums_by_folder() -> dict[str, str]:
    """In a checkout, assets/ and sql/ lie beside averted/. In an installed copy they lie inside it."""
    folders = {path.name: path for path in Path(str(files("averted"))).iterdir()}
    folders |= {name: Path(str(files(f"averted.{name}"))) for name in ("assets", "sql")}
    found = {}
    for name, folder in sorted(folders.items()):
        paths = sorted(path for path in (folder, *folder.rglob("*")) if path.suffix in _CODE_SUFFIXES)
        if paths:
            found[name] = digest(*((path.name, checksum(path)) for path in paths))
    return found
