"""Finds the files inside zip and gzip archives. They are read in place: nothing is ever unpacked to disk."""

import gzip
import hashlib
import io
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path, PurePosixPath
from typing import IO, cast

from averted.errors import AvertedError, Problem
from averted.sources.files import limits

from .limits import check_limit

ZIP_MARK = b"PK\x03\x04"
WORKBOOK_PART = "xl/workbook.xml"
GZIP_MARK = b"\x1f\x8b"
_CITATION = "citation.txt"
_CHUNK = 1 << 22

Opener = Callable[[], AbstractContextManager[IO[bytes]]]


@dataclass(frozen=True)
class Member:
    """A plain file, the contents of a gzip file, or one file of a zip archive."""

    file: str
    opener: Opener
    most_bytes: int
    citation: str = ""
    """The citation that came in the same download."""

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        try:
            with self.opener() as stream:
                yield stream
        except PermissionError:
            remedy = "Close it in Excel or any other program that holds it, and check that you may read it."
            raise AvertedError(Problem("cannot be opened.", remedy, self.file)) from None
        except (OSError, EOFError, zipfile.BadZipFile, zlib.error, NotImplementedError) as error:
            remedy = "Download or save it again; if it is an archive, unpack it yourself."
            raise AvertedError(Problem(f"is damaged or incomplete ({error}).", remedy, self.file)) from None

    def start(self, size: int = 4096) -> bytes:
        with self.open() as stream:
            return stream.read(size)

    def content(self) -> bytes:
        check_limit(self.file, self.size, limits.IN_MEMORY_BYTES, "bytes for a file of this kind")
        with self.open() as stream:
            return stream.read()

    @property
    def size(self) -> int:
        return self._measured[0]

    @property
    def sha256(self) -> str:
        return self._measured[1]

    @cached_property
    def _measured(self) -> tuple[int, str]:
        size, digest = 0, hashlib.sha256()
        with self.open() as stream:
            while chunk := stream.read(_CHUNK):
                size += len(chunk)
                check_limit(self.file, size, self.most_bytes, "bytes when unpacked")
                digest.update(chunk)
        return size, digest.hexdigest()


def members(path: Path, file: str) -> Iterator[Member]:
    """What a file holds: itself, unless it is an archive."""
    size = path.stat().st_size
    check_limit(file, size, limits.FILE_BYTES, "bytes")
    # A citation.txt describes the files beside it only in a folder that was unpacked from one download.
    beside = path.with_name(_CITATION)
    unpacked = path.parent.name.startswith("IHME") or len(PurePosixPath(file).parts) > 3
    citation = beside.read_bytes().decode(errors="replace") if unpacked and beside.is_file() else ""
    yield from _unpack(Member(file, lambda: path.open("rb"), limits.unpacked_limit(size), citation), depth=0)


def _unpack(member: Member, depth: int) -> Iterator[Member]:
    remedy = "Unpack it, and put the files themselves in the folder."
    check_limit(member.file, depth, limits.ARCHIVE_DEPTH, "archives within each other", remedy)
    start = member.start(4)
    if start.startswith(GZIP_MARK):
        yield from _unpack(replace(member, opener=partial(_open_gzip, member.opener)), depth + 1)
    elif start == ZIP_MARK:
        if depth:  # Seeking in a compressed stream would unpack it again and again.
            member = replace(member, opener=partial(io.BytesIO, member.content()))
        inside = _zip_members(member)
        yield from [member] if inside is None else (m for one in inside for m in _unpack(one, depth + 1))
    else:
        yield member


def _zip_members(archive: Member) -> list[Member] | None:
    """None for a document that is stored as a zip, such as a workbook."""
    with archive.open() as stream, zipfile.ZipFile(stream) as contents:
        entries = contents.infolist()
    check_limit(archive.file, len(entries), limits.ARCHIVE_MEMBERS, "files in an archive")
    check_limit(archive.file, sum(e.file_size for e in entries), archive.most_bytes, "bytes when unpacked")
    if {entry.filename for entry in entries} & {WORKBOOK_PART, "[Content_Types].xml", "mimetype"}:
        return None
    if any(entry.flag_bits & 1 for entry in entries):
        raise AvertedError(Problem("is protected by a password.", "Unpack it yourself.", archive.file))

    found: dict[str, Member] = {}
    for entry in sorted(entries, key=lambda entry: entry.filename):
        parts = [part for part in entry.filename.replace("\\", "/").split("/") if part not in ("", ".", "..")]
        if entry.is_dir() or any(part.startswith((".", "~$", "__MACOSX")) for part in parts):
            continue
        file = "/".join([archive.file, *parts])
        if file in found:
            raise AvertedError(Problem("is in its archive twice.", "Unpack it, and keep one.", file))
        found[file] = Member(file, partial(_open_entry, archive.opener, entry), archive.most_bytes)
    if not found:
        raise AvertedError(Problem("is empty.", "Download it again, or remove it.", archive.file))
    return [
        replace(member, citation=cited.start().decode(errors="replace"))
        if (cited := found.get(f"{file.rpartition('/')[0]}/{_CITATION}"))
        else member
        for file, member in found.items()
    ]


@contextmanager
def _open_gzip(outer: Opener) -> Iterator[IO[bytes]]:
    with outer() as stream, gzip.GzipFile(fileobj=stream, mode="rb") as unpacked:
        yield cast(IO[bytes], unpacked)


@contextmanager
def _open_entry(outer: Opener, entry: zipfile.ZipInfo) -> Iterator[IO[bytes]]:
    with outer() as stream, zipfile.ZipFile(stream) as archive, archive.open(entry) as unpacked:
        yield unpacked
