"""Tells a file's format from its first bytes, whatever its name says."""

import codecs
import re
from collections.abc import Iterator
from pathlib import PurePosixPath

from averted.errors import AvertedError, Problem

from .decoding import as_utf8
from .delimited import delimited_sheet
from .members import ZIP_MARK, Member
from .records import json_sheet
from .sheet import Sheet
from .workbook import workbook_sheets

_DOCUMENTS = (".pdf", ".doc", ".docx", ".pptx", ".rtf", ".md", ".png", ".jpg", ".jpeg", ".url", ".lnk")
_OLD_OFFICE_MARK = b"\xd0\xcf\x11\xe0"
_SAVE_AS = "Save it as an Excel Workbook (.xlsx) without a password, or as CSV UTF-8."


def is_document(file: str) -> bool:
    """Whether a file is the kind that people keep beside their data, and that holds none."""
    path = PurePosixPath(file.lower())
    return path.suffix in _DOCUMENTS or bool(
        re.fullmatch(r"(citation|read ?me|licen[cs]e|notes?)(\.txt)?", path.name)
    )


def sheets(member: Member, encoding: str | None) -> Iterator[Sheet]:
    def refuse(what: str, remedy: str) -> AvertedError:
        return AvertedError(Problem(what, remedy, member.file))

    start = member.start()
    if start.startswith(ZIP_MARK):
        yield from workbook_sheets(member)
        return
    if start.startswith(_OLD_OFFICE_MARK):
        raise refuse("is an Excel 97-2003 workbook, or is protected by a password.", _SAVE_AS)

    text = as_utf8(member, encoding)
    start = text.start().removeprefix(codecs.BOM_UTF8).lstrip()
    if not start:
        raise refuse("is empty.", "Download or save it again, or remove it.")
    if re.match(rb"<(!doctype|html|\?xml|head|body|table)", start, re.IGNORECASE):
        raise refuse(
            "is a web page or XML, not a table.", f"If a download failed, repeat it. If not: {_SAVE_AS}"
        )
    if len(re.findall(rb"[\x00-\x08\x0e-\x19]", start)) > 3:
        raise refuse("is not a table in a format that Averted reads.", _SAVE_AS)
    yield json_sheet(text) if re.match(rb'\{\s*["}]|\[\s*[][{]', start) else delimited_sheet(text)
