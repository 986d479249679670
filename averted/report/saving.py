"""Puts a finished file in the place of the last one, or says what is in the way."""

from pathlib import Path

from averted.errors import AvertedError, Problem
from averted.project.safe_writing import replacing


def save(path: Path, content: bytes, command: str) -> Path:
    try:
        with replacing(path) as draft:
            draft.write_bytes(content)
    except OSError as error:
        stale = ", so what is there is out of date" if path.is_file() else ""
        remedy = f"Close it in Excel or whichever program has it open, check the disk, and run {command}."
        raise AvertedError(
            Problem(f"could not be written ({error.strerror}){stale}.", remedy, str(path))
        ) from None
    return path
