"""Remembers what came from each source and when, in downloads/.<source>.json."""

from datetime import UTC, datetime, timedelta
from pathlib import Path

from pydantic import AwareDatetime, BaseModel, ValidationError

from averted.project.folder import Project
from averted.project.safe_writing import replacing

from .years import BY_YEAR, first_year_wanted

_AFTER_FAILURE = timedelta(hours=6)
_SLACK = timedelta(hours=1)
"""Lets a run that starts at the same hour each day find yesterday's download due."""


class Copy(BaseModel):
    """The last good copy of one file."""

    file: str
    sha256: str
    rows: int
    confirmed_at: AwareDatetime
    """When the source last gave these contents, or said that they had not changed."""
    validators: dict[str, dict[str, str]]


class HostFault(BaseModel):
    """A failure whose cause may lie in the user's own network."""

    host: str
    reason: str
    advice: str


class DownloadLog(BaseModel):
    """Copies, and the failures of the last attempt, by the key of each file."""

    format_version: int = 1
    tried_at: AwareDatetime | None = None
    first_year: int | None = None
    """The first year that was asked for, of a service that is asked by year."""
    copies: dict[str, Copy] = {}
    failures: dict[str, str] = {}
    host_faults: list[HostFault] = []
    waiting: dict[str, Copy] = {}
    """New copies that could not be put in place, since another program held a file."""
    replaced: list[Copy] = []
    """Old copies that could not be removed, for the same reason."""

    def problems(self, project: Project) -> list[str]:
        """Each reason for a failure once, with its files and the age of the copies that are used instead."""
        keys: dict[str, list[str]] = {}
        for key, reason in self.failures.items():
            keys.setdefault(f"{reason}. {_last_copy(project, self.copies.get(key))}", []).append(key)
        return [
            f"{', '.join(names)} {'were' if len(names) > 1 else 'was'} not downloaded: {text}"
            for text, names in keys.items()
        ] + [
            f"{copy.file} has a newer copy, but another program is using it. Close that program, and delete the file."
            for copy in self.replaced
            if (project.root / copy.file).is_file()
        ]


def read_record(project: Project, source: str) -> DownloadLog:
    """If the record is missing or damaged, everything is simply downloaded again."""
    try:
        return DownloadLog.model_validate_json(_path(project, source).read_bytes())
    except (FileNotFoundError, ValidationError):
        return DownloadLog()


def write_record(project: Project, source: str, record: DownloadLog) -> None:
    with replacing(_path(project, source)) as draft:
        draft.write_text(record.model_dump_json(indent=1), encoding="utf-8")


def first_year_for(project: Project, source: str, record: DownloadLog) -> int | None:
    """Never later than before, so that a download never holds less than its last copy."""
    if source not in BY_YEAR:
        return None
    wanted = first_year_wanted(project, source)
    return min(wanted, record.first_year or wanted)


def due_sources(project: Project, *, retry: bool = False) -> list[str]:
    """None while downloads are off. A source that failed is tried again sooner, and with `retry` at once."""
    settings = project.settings.downloads

    def is_due(source: str) -> bool:
        record = read_record(project, source)
        pause = _AFTER_FAILURE if record.failures else timedelta(days=settings.every_days) - _SLACK
        if (
            record.tried_at is None
            or (retry and record.failures)
            or datetime.now(UTC) - record.tried_at >= pause
        ):
            return True
        return first_year_for(project, source, record) != record.first_year

    return [source for source in settings.sources if settings.enabled and is_due(source)]


def age(moment: datetime) -> str:
    days = (datetime.now(UTC) - moment).days
    span = "less than a day" if days < 1 else "1 day" if days == 1 else f"{days:,} days"
    return f"{span} old ({moment:%Y-%m-%d})"


def _last_copy(project: Project, copy: Copy | None) -> str:
    if copy is None or not (project.root / copy.file).is_file():
        return "There is no earlier copy."
    return f"The last good copy is {age(copy.confirmed_at)}."


def _path(project: Project, source: str) -> Path:
    return project.downloads / f".{source}.json"
