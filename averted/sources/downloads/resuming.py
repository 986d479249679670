"""Keeps the part of a file that has come, so that a later request need only ask for the rest."""

import gzip
import hashlib
import re
import zipfile
import zlib
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import requests
from pydantic import BaseModel, ValidationError

from .failures import DownloadError

_REFUSALS_OF_A_RANGE = (400, 403, 412, 416, 501)
"""A filter that scans whole files may refuse to pass on a part of one."""


class MismatchError(DownloadError):
    """What the server sent is not the rest of the part that we have."""

    def __init__(self) -> None:
        super().__init__("its parts do not fit together")


class _Version(BaseModel):
    """Tells one version of a file from another."""

    header: str
    value: str
    size: int


class Part:
    """The start of the zip or gzip file at one address."""

    def __init__(self, folder: Path, url: str) -> None:
        self.path = folder / f"{hashlib.sha256(url.encode()).hexdigest()[:16]}.part"
        self._note = self.path.with_suffix(".json")

    @property
    def size(self) -> int:
        """0 unless the part can be continued."""
        return self.path.stat().st_size if self._version() and self.path.is_file() else 0

    def headers(self) -> dict[str, str]:
        """With If-Range, a server whose file has changed sends all of the new one."""
        version = self._version()
        rest = {"Range": f"bytes={self.size}-", "If-Range": version.value} if version and self.size else {}
        return {"Accept-Encoding": "identity", **rest}

    def start_for(self, response: requests.Response) -> int:
        """The place in the file at which this reply begins. Some servers obey Range and ignore If-Range."""
        if response.status_code in _REFUSALS_OF_A_RANGE and "Range" in response.request.headers:
            raise MismatchError
        if response.status_code != 206:
            return 0
        version = self._version()
        if not version or response.headers.get(version.header) != version.value:
            raise MismatchError
        if response.headers.get("Content-Range") != f"bytes {self.size}-{version.size - 1}/{version.size}":
            raise MismatchError
        return self.size

    def write(self, response: requests.Response, chunks: Iterable[bytes], *, resumable: bool) -> None:
        is_rest = response.status_code == 206
        if not is_rest:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            self._note.unlink(missing_ok=True)
            self.path.write_bytes(b"")
            if resumable and (version := _version_of(response)):
                self._note.write_text(version.model_dump_json(), encoding="utf-8")
        with self.path.open("ab") as file:
            file.writelines(chunks)
        if is_rest and not _matches_its_checksums(self.path):
            raise MismatchError

    def discard(self) -> None:
        for path in (self._note, self.path):
            with suppress(OSError):
                path.unlink()

    def _version(self) -> _Version | None:
        try:
            return _Version.model_validate_json(self._note.read_bytes())
        except (OSError, ValidationError):
            return None


def stated_length(response: requests.Response) -> int | None:
    """The length of a reply that is not compressed on its way."""
    length, encoding = (response.headers.get(name, "") for name in ("Content-Length", "Content-Encoding"))
    return int(length) if re.fullmatch("[0-9]{1,18}", length) and encoding in ("", "identity") else None


def _version_of(response: requests.Response) -> _Version | None:
    """A weak ETag may stay the same when the bytes change."""
    header = "ETag" if "ETag" in response.headers else "Last-Modified"
    value, size = response.headers.get(header), stated_length(response)
    return _Version(header=header, value=value, size=size) if value and size and value[:2] != "W/" else None


def _matches_its_checksums(path: Path) -> bool:
    """Finds a file that changed and kept its ETag, and a part that was damaged on our disk."""
    try:
        if zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as archive:
                return archive.testzip() is None
        with gzip.open(path) as file:
            while file.read(1 << 20):
                pass
    except (OSError, EOFError, RuntimeError, ValueError, zipfile.BadZipFile, zlib.error):
        return False
    return True
