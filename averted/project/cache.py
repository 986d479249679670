"""Keeps results that are slow to make in .averted/, from one run to the next."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from .safe_writing import replacing


def cached(folder: Path, key: str, make: Callable[[], bytes], most_kept: int = 1) -> bytes:
    """`key` must be a digest of all that the result depends on. The results used longest ago are removed."""
    path = folder / key[:16]
    try:
        content = path.read_bytes()
        path.touch()
    except FileNotFoundError:
        content = make()
        with replacing(path) as draft:
            draft.write_bytes(content)
        with suppress(OSError):  # Another run may be removing them too.
            for old in sorted(folder.glob("[!.]*"), key=lambda each: each.stat().st_mtime_ns)[:-most_kept]:
                old.unlink()
    return content
