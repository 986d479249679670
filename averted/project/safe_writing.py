"""Writes files so that a crash leaves the old one or the new one, never a part of either."""

import itertools
import os
import shutil
import stat
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from uuid import uuid4

from tenacity import retry, retry_if_exception_type, stop_after_attempt, wait_incrementing

from .folder import Project

_DRAFT_SUFFIX = ".draft"
_ABANDONED_SECONDS = 24 * 3600


@contextmanager
def draft_in(folder: Path) -> Iterator[Path]:
    """A new, hidden file name in a folder. If the file still exists at the end, it is removed."""
    folder.mkdir(parents=True, exist_ok=True)
    for abandoned in folder.glob(f".*{_DRAFT_SUFFIX}"):
        with suppress(OSError):
            if time.time() - abandoned.stat().st_mtime > _ABANDONED_SECONDS:
                abandoned.unlink()
    draft = folder / f".{uuid4().hex}{_DRAFT_SUFFIX}"
    try:
        yield draft
    finally:
        with suppress(PermissionError):  # A virus scanner holds it. It goes later, as an abandoned one.
            draft.unlink(missing_ok=True)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Gives a draft to write, which takes the place of `path` unless the block raises."""
    with draft_in(path.parent) as draft:
        yield draft
        flush(draft)
        rename(draft, path)


def flush(path: Path) -> None:
    """Without this, a power cut can leave the new name on an empty file."""
    with path.open("rb+") as file:
        os.fsync(file.fileno())


@retry(
    retry=retry_if_exception_type(PermissionError),
    stop=stop_after_attempt(4),
    wait=wait_incrementing(start=0.1, increment=0.25),
    reraise=True,
)
def rename(source: Path, target: Path) -> None:
    """Tries for a second, since on Windows a virus scanner or an indexer holds new files for a moment."""
    source.replace(target)


def remove_folder(folder: Path) -> None:
    """One of our own. OneDrive marks folders read-only, so the marks are cleared. What still stays is left."""
    shutil.rmtree(folder, ignore_errors=True)
    if folder.is_dir() and not folder.is_symlink():
        for path in itertools.chain([folder], folder.rglob("*")):
            with suppress(OSError):
                if not path.is_symlink():
                    path.chmod(path.stat().st_mode | stat.S_IWUSR)
        shutil.rmtree(folder, ignore_errors=True)


def unused_name(path: Path) -> Path:
    """This path or, if a leftover that cannot be removed has it, one that starts with it."""
    return path.with_name(f"{path.name}-{uuid4().hex[:8]}") if path.exists() else path


def saved_folder(project: Project) -> Path:
    """A new folder for files that are in the way, and that Averted may not have written itself."""
    folder = project.output / "saved" / datetime.now(UTC).strftime("%Y-%m-%d_%H%M%S_%f")
    folder.mkdir(parents=True)
    return folder
