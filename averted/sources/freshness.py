"""Tells whether a source's files are older than they should be."""

from datetime import UTC, datetime, timedelta

from averted.project.folder import Project
from averted.project.settings.mistakes import SETTINGS_FILE
from averted.reference.sources import FOLDER_OF_DOWNLOAD, SOURCES
from averted.sources.downloads.record import age, read_record


def staleness(project: Project, folder: str) -> list[str]:
    """A sentence for each reason why one input folder may be out of date."""
    settings, now = project.settings, datetime.now(UTC)
    downloads = settings.downloads
    reasons = []
    moments = {
        path: datetime.fromtimestamp(path.stat().st_mtime, UTC) for path in project.input_files(folder)
    }
    for source in (source for source in downloads.sources if FOLDER_OF_DOWNLOAD[source] == folder):
        record = read_record(project, source)
        reasons += record.problems(project)
        # A file that the source has confirmed since is as good as new.
        for copy in record.copies.values():
            if project.root / copy.file in moments:
                moments[project.root / copy.file] = copy.confirmed_at
        overdue = record.tried_at and now - record.tried_at > timedelta(days=2 * downloads.every_days)
        if downloads.enabled and record.tried_at and overdue:
            reasons.append(
                f"The last attempt to download {source} is {age(record.tried_at)}. Run `averted fetch`."
            )
    limit = getattr(settings.freshness, folder)
    if moments and limit and (now - max(moments.values())).days > limit:
        reasons.append(
            f"The newest {folder} file is {age(max(moments.values()))}. "
            f"Look for a newer edition, or raise freshness.{folder} in {SETTINGS_FILE}."
        )
    return reasons


def all_staleness(project: Project) -> list[str]:
    return [reason for folder in SOURCES for reason in staleness(project, folder)]
