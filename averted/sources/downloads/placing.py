"""Puts a new download in the place of the last copy, though another program may hold either of them."""

from contextlib import suppress
from pathlib import Path

import tenacity

from averted.project.checksums import checksum
from averted.project.folder import Project
from averted.project.safe_writing import flush, saved_folder

from .failures import DownloadError
from .record import Copy, DownloadLog


def is_intact(project: Project, copy: Copy, path: Path | None = None) -> bool:
    """Whether the file is still as it came. One that was edited is the user's."""
    path = path or project.root / copy.file
    is_ours = path.is_file() and path.resolve().is_relative_to(project.downloads.resolve())
    return is_ours and checksum(path) == copy.sha256


def put_in_place(project: Project, record: DownloadLog, key: str, draft: Path, last: Copy | None) -> None:
    """Moves the copy that waits under this key from its draft. If that fails, it waits for the next download."""
    new = record.waiting[key]
    try:
        _replace(project, draft, project.root / new.file, is_last_copy=bool(last and last.file == new.file))
    except PermissionError:
        raise DownloadError(
            f"the new file has come and is kept, but another program is using {new.file}. "
            "Close that program, and run `averted fetch` again"
        ) from None
    record.copies[key] = record.waiting.pop(key)
    if last and last.file != new.file:
        record.replaced.append(last)


def remove_replaced(project: Project, record: DownloadLog) -> None:
    """A copy that is open in Excel stays in the record, and is removed the next time."""
    in_use = {copy.file for copy in record.copies.values()}
    for copy in list(record.replaced):
        with suppress(OSError):
            if copy.file not in in_use and is_intact(project, copy):
                (project.root / copy.file).unlink()
            record.replaced.remove(copy)


@tenacity.retry(
    retry=tenacity.retry_if_exception_type(PermissionError),
    stop=tenacity.stop_after_attempt(7),
    wait=tenacity.wait_exponential(0.5),
    reraise=True,
)
def _replace(project: Project, draft: Path, target: Path, *, is_last_copy: bool) -> None:
    """Tries for half a minute, in which a virus scanner can read a large archive. A user's file is never overwritten."""
    flush(draft)
    if target.exists() and not is_last_copy and checksum(target) != checksum(draft):
        target.replace(saved_folder(project) / target.name)
    draft.replace(target)
