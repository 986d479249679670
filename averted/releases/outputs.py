"""Tells whether output/report.html and output/report.xlsx are those of a release. Loads nothing slow."""

import zipfile
import zlib

from averted.language.catalogue import ENGLISH
from averted.project.folder import Project

from .catalog import StoredRelease

PAGE, WORKBOOK = "report.html", "report.xlsx"
_HEAD_BYTES = 4096


def release_mark(release: StoredRelease, language: str) -> str:
    """The page has it in its head, and the workbook among its properties."""
    maker = "Averted" if language == ENGLISH else f"Averted ({language})"
    return f"{maker}, release {release.release} of {release.published_at}"


def has_current_reports(project: Project, release: StoredRelease) -> bool:
    try:
        with (
            (project.output / PAGE).open("rb") as page,
            zipfile.ZipFile(project.output / WORKBOOK) as workbook,
        ):
            heads = page.read(_HEAD_BYTES), workbook.read("docProps/core.xml")
    except (OSError, KeyError, zipfile.BadZipFile, zlib.error):
        return False
    mark = release_mark(release, project.settings.project.language)
    return all(mark.encode() in head for head in heads)
