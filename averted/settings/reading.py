"""Settings that say how to read the input files."""

from datetime import date

from .section import Section


class FileSettings(Section):
    """What one file does not say about itself: `[files."gbd/export.csv"]`."""

    edition: int | date | None = None


class ReadingSettings(Section):
    """The top-level tables of averted.toml that the readers use."""

    places: dict[str, str] = {}  # noqa: RUF012 (pydantic copies defaults)
    files: dict[str, FileSettings] = {}  # noqa: RUF012
