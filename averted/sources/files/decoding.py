"""Brings text to UTF-8, from whatever a file marks or the settings declare."""

import codecs
import io
import re
from dataclasses import replace
from functools import partial

from averted.errors import AvertedError, Problem
from averted.project.settings.reading import file_setting

from .members import Member

WESTERN_WARNING = 'is not UTF-8, and was read as Windows-1252; if names look wrong, set its "encoding"'

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Decoding with surrogateescape leaves these in the place of bytes that are not UTF-8.
_STRAY = re.compile("[\udc80-\udcff]")
_FOREIGN_WORD = re.compile("[\udc80-\udcff][^\x00-\x7f]{3}")


def as_utf8(member: Member, declared: str | None) -> Member:
    """The same text with line feeds, in UTF-8 unless it is in a code page that nothing declares."""
    start = member.start(1 << 16)
    encoding = _marked(start) or (None if start.startswith(codecs.BOM_UTF8) else declared)
    if not encoding and (b"\n" in start or b"\r" not in start):
        return member
    content = member.content()
    if encoding:
        try:
            content = content.decode(encoding).encode()
        except UnicodeError:
            remedy = "Save it as CSV UTF-8, and remove any encoding that averted.toml gives it."
            raise AvertedError(Problem(f"is not valid {encoding} text.", remedy, member.file)) from None
    return replace(member, opener=partial(io.BytesIO, re.sub(rb"\r\n?", b"\n", content)))


def decode(content: bytes, file: str, first_row: int, warnings: list[str]) -> str:
    """Reads UTF-8, and any other byte as Windows-1252. Words in another script need a declared encoding."""
    try:
        return content.decode()
    except UnicodeDecodeError:
        text = content.decode(errors="surrogateescape")
    if foreign := _FOREIGN_WORD.search(text):
        setting = file_setting(file, 'encoding = "windows-1251"')
        remedy = f"Save it as CSV UTF-8, or name its code page: for Cyrillic, {setting}."
        row = first_row + text.count("\n", 0, foreign.start())
        raise AvertedError(Problem("is neither UTF-8 nor Western European text.", remedy, file, row))
    if WESTERN_WARNING not in warnings:
        warnings.append(WESTERN_WARNING)
    return _STRAY.sub(lambda stray: bytes([ord(stray[0]) & 0xFF]).decode("cp1252", "replace"), text)


def _marked(start: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    # Unmarked UTF-16 shows itself by a zero beside every Latin letter.
    for encoding, high, low in (
        ("utf-16-le", start[1::2], start[::2]),
        ("utf-16-be", start[::2], start[1::2]),
    ):
        if high.count(0) > 0.8 * len(high) and low.count(0) < 0.1 * len(low):
            return encoding
    return None
