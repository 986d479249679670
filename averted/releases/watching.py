"""Decides whether to start a refresh. The sensor calls `look` every few seconds."""

from contextlib import suppress
from dataclasses import dataclass, replace

from filelock import FileLock, Timeout

from averted.engine.versions import code_version, digest, fingerprint
from averted.errors import AvertedError
from averted.project.checksums import input_checksums
from averted.project.folder import Project
from averted.project.settings.mistakes import SETTINGS_FILE
from averted.project.settings.operations import WatchSettings

from .catalog import StoredRelease, release_made_from
from .current import is_current, make_current
from .outputs import has_current_reports

_UNFINISHED = (".crdownload", ".part", ".partial", ".filepart", ".tmp")
_CHECK_SECONDS = 60
_FIRST_RETRY_SECONDS = 600
_LONGEST_RETRY_SECONDS = 24 * 3600


@dataclass(frozen=True)
class Watch:
    """What the sensor remembers between calls. Times are in seconds since 1970."""

    listing: str = ""
    """A digest of the code, and of every file's name, size and time."""
    since: float = 0
    made: str = ""
    """The fingerprint of those files, once they have settled."""
    attempts: int = 0
    attempted_at: float = 0
    state: str = ""
    """Whether the release of those files is in place, in words, as found at `checked_at`."""
    checked_at: float = 0
    is_waiting: bool = False
    """Whether that release found the database in use. A refresh would find the same."""


def look(project: Project, watch: Watch, now: float) -> tuple[Watch, str | None]:
    """The new state, and why no refresh should start now; None if one should."""
    try:
        listing = _listing(project)
        if listing != watch.listing:
            return Watch(listing, now), "Files have changed. Waiting for them to settle."
        if reason := _unsettled(project, now - watch.since):
            return watch, reason
        watch = replace(watch, made=watch.made or _fingerprint(project))
        if release := release_made_from(project, watch.made):
            watch = _keep_current(project, release, watch, now)
            is_finished = not project.unfinished_mark.exists() and has_current_reports(project, release)
            if is_finished or watch.is_waiting:
                return replace(watch, attempts=0), watch.state
    except AvertedError as error:
        return watch, str(error)
    except OSError as error:  # Windows keeps a file locked while it is copied.
        return watch, f"Waiting for {error.filename}: {error.strerror}."

    pause = min(_FIRST_RETRY_SECONDS * 2 ** (watch.attempts - 1), _LONGEST_RETRY_SECONDS)
    if watch.attempts and now < watch.attempted_at + pause:
        return watch, "The last refresh of these files did not finish. It will be tried again later."
    return replace(watch, attempts=watch.attempts + 1, attempted_at=now), None


def _fingerprint(project: Project) -> str:
    try:
        return fingerprint(project, input_checksums(project))
    except AvertedError:  # A mistake in the settings is for the run to report.
        return "of no release"


def _keep_current(project: Project, release: StoredRelease, watch: Watch, now: float) -> Watch:
    """Puts in place a release that found the database in use. This opens the database, so it is done less often."""
    if now < watch.checked_at + _CHECK_SECONDS and watch.state:
        return watch
    try:
        remarks = [] if is_current(project, release) else make_current(project, release)
    except AvertedError as error:
        return replace(watch, checked_at=now, state=str(error), is_waiting=True)
    state = " ".join([f"Release {release.release} is up to date.", *remarks])
    return replace(watch, checked_at=now, state=state, is_waiting=False)


def _listing(project: Project) -> str:
    statuses = {path: path.stat() for path in (project.root / SETTINGS_FILE, *project.input_files())}
    files = [(str(path), s.st_size, s.st_mtime_ns, s.st_ctime_ns) for path, s in statuses.items()]
    return digest(code_version(), files)


def _unsettled(project: Project, quiet_seconds: float) -> str | None:
    settings = WatchSettings()
    with suppress(AvertedError):  # A mistake in the settings is for the run to report.
        settings = project.settings.watch
    if quiet_seconds < settings.settle_seconds:
        return "Files have changed. Waiting for them to settle."
    for path in project.input_files():
        if path.suffix.lower() in _UNFINISHED:
            return f"Waiting for {project.name_of(path)} to be finished, or removed."
    for lock, task in ((project.download_lock, "a download"), (project.run_lock, "another run")):
        try:
            with FileLock(lock, timeout=0):
                continue
        except Timeout:
            return f"Waiting for {task} to end."
    return None
