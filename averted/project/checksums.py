"""Checksums of a project's input files."""

import hashlib
import time
from functools import lru_cache
from pathlib import Path

from averted.errors import AvertedError, Problem

from .folder import Project

_LARGE_BYTES = 20_000_000


# Longer than the coarsest clock of a file system, within one tick of which a change would not show.
_SETTLED_SECONDS = 3


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _input_checksum(path: Path) -> str:
    """A run checks its inputs several times. A large file that has long lain untouched is read for that once."""
    stat = path.stat()
    if stat.st_size < _LARGE_BYTES or time.time() - stat.st_mtime < _SETTLED_SECONDS:
        return checksum(path)
    return _remembered(path, (stat.st_ino, stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns))


@lru_cache(maxsize=256)
def _remembered(path: Path, state: tuple[int, ...]) -> str:
    return checksum(path)


def input_checksums(project: Project, folder: str | None = None) -> dict[str, str]:
    names = map(project.name_of, project.input_files())
    return {name: _input_checksum(project.root / name) for name in names if lies_in(folder, name)}


def lies_in(folder: str | None, file: str) -> bool:
    """Whether a file is in a source's folder, whose case Windows ignores. None stands for every folder."""
    return folder in (None, file.split("/")[1].lower())


def changed_during_run(file: str) -> AvertedError:
    what = "changed during the run, so nothing was published."
    return AvertedError(Problem(what, "Run it again once the files are in place.", file))
