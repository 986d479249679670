"""Checksums of a project's input files."""

import hashlib
import time
from collections.abc import Collection
from functools import lru_cache
from pathlib import Path

from averted.errors import AvertedError, Problem
from averted.reference.sources import OTHER_FILES, SOURCES

from .folder import Project

_LARGE_BYTES = 20_000_000


# Some file systems keep times to the nearest two seconds, so a more recent change might not show in them.
_SETTLED_SECONDS = 3


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _input_checksum(path: Path) -> str:
    """A run checks its inputs several times. A large file that has not changed recently is read only once."""
    stat = path.stat()
    if stat.st_size < _LARGE_BYTES or time.time() - stat.st_mtime < _SETTLED_SECONDS:
        return checksum(path)
    return _cached_checksum(path, (stat.st_ino, stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns))


@lru_cache(maxsize=256)
def _cached_checksum(path: Path, state: tuple[int, ...]) -> str:
    return checksum(path)


def input_checksums(project: Project, folders: Collection[str] | None = None) -> dict[str, str]:
    """The checksum of each file in some input folders, or in all."""
    names = map(project.name_of, project.input_files())
    wanted = (name for name in names if folders is None or input_folder(name) in folders)
    return {name: _input_checksum(project.root / name) for name in wanted}


def input_folder(file: str) -> str:
    """The source's folder that an input file lies in, or `OTHER_FILES`. Case is ignored, as on Windows."""
    folder = file.split("/")[1].lower()
    return folder if folder in SOURCES else OTHER_FILES


def changed_during_run(file: str) -> AvertedError:
    what = "changed during the run, so nothing was published."
    return AvertedError(Problem(what, "Run it again once the files are in place.", file))
