"""Downloads a source. A file takes the place of its last copy only once the readers have accepted it."""

import re
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import partial
from pathlib import Path

import polars as pl
from filelock import FileLock

from averted.errors import AvertedError
from averted.project.checksums import checksum
from averted.project.folder import Project
from averted.reference.sources import FOLDER_OF_DOWNLOAD
from averted.schema.tables import TABLES
from averted.schema.validation import validate
from averted.sources.publishers.editions import download_date
from averted.sources.reading import checked_context, read_file

from .catalog import Item, items
from .client import Client, Host, Network
from .connection import new_session
from .failures import FOLDER, DownloadError, NotModifiedError
from .placing import is_intact, put_in_place, remove_replaced
from .record import Copy, DownloadLog, HostFault, first_year_for, read_record, write_record

OnProgress = Callable[[str, int, int | None], None]
"""Progress callback: (the file's key, bytes received, bytes in all if known)."""


@dataclass(frozen=True)
class Fetched:
    new: list[str]
    unchanged: list[str]
    problems: list[str]
    failed: int = 0
    """The number of files. One problem may concern several."""


@dataclass(frozen=True)
class _Contents:
    rows: int
    """Those that a model can use."""
    last_year: int
    edition: str | None


def fetch_source(
    project: Project, source: str, on_progress: OnProgress = lambda *_: None, network: Network | None = None
) -> Fetched:
    """Never raises for a fault of the source: each file that fails keeps its last good copy."""
    settings, folder = project.settings.downloads, FOLDER_OF_DOWNLOAD[source]
    new: list[str] = []
    unchanged: list[str] = []
    hosts: defaultdict[str, Host] = defaultdict(Host)
    with FileLock(project.download_lock), new_session() as session:
        client = partial(Client, settings, session, network or Network(), hosts, project.work / "partial")
        record = read_record(project, source)
        record.failures, record.first_year = {}, first_year_for(project, source, record)
        for item in items(source, settings, record.first_year):
            try:
                is_new = _update(project, folder, record, item, client(partial(on_progress, item.key)))
                (new if is_new else unchanged).append(record.copies[item.key].file)
            except (DownloadError, OSError) as error:
                record.failures[item.key] = str(error).rstrip(".").replace(FOLDER, f"inputs/{folder}/")
            remove_replaced(project, record)
            write_record(project, source, record)
        record.host_faults = [
            HostFault(host=name, reason=host.failure.reason, advice=host.failure.advice)
            for name, host in hosts.items()
            if host.failure and host.failure.advice and record.failures
        ]
        record.tried_at = datetime.now(UTC)
        write_record(project, source, record)
    return Fetched(new, unchanged, record.problems(project), len(record.failures))


def _update(project: Project, folder: str, record: DownloadLog, item: Item, client: Client) -> bool:
    """Returns whether the project has a new file."""
    draft = project.downloads / folder / f".{re.sub(r'[^A-Za-z0-9]', '_', item.key)}.new"
    draft.parent.mkdir(parents=True, exist_ok=True)
    known = record.copies.get(item.key)
    before = last = known if known and is_intact(project, known) else None
    if item.key in record.waiting and is_intact(project, record.waiting[item.key], draft):
        put_in_place(project, record, item.key, draft, last)
        last = record.copies[item.key]
    record.waiting.pop(item.key, None)
    try:
        copy = _fetch(project, folder, item, client, draft, last)
        if last and last.sha256 == copy.sha256:
            record.copies[item.key] = copy
        else:
            record.waiting[item.key] = copy
            put_in_place(project, record, item.key, draft, last)
    finally:
        if item.key not in record.waiting:
            with suppress(OSError):
                draft.unlink()
    return not before or before.sha256 != copy.sha256


def _fetch(project: Project, folder: str, item: Item, client: Client, draft: Path, last: Copy | None) -> Copy:
    """The last copy if the source confirms it, and else the one that is now in the draft."""
    now = datetime.now(UTC)
    client.validators = last.validators if last else {}
    try:
        item.get(client, draft)
    except NotModifiedError:
        assert last, "Only a copy that we have makes a request conditional."
        return last.model_copy(update={"confirmed_at": now})
    sha256 = checksum(draft)
    if last and last.sha256 == sha256:
        return last.model_copy(update={"confirmed_at": now, "validators": client.received})
    name = project.name_of(draft.with_name(item.name.replace("{date}", f"{now:%Y-%m-%d}")))
    contents = _contents(project, draft, name, folder)
    if last and (loss := _loss(project, folder, contents, last)):
        raise DownloadError(f"{loss}; to accept it, delete {last.file}")
    return Copy(file=name, sha256=sha256, rows=contents.rows, confirmed_at=now, validators=client.received)


def _loss(project: Project, folder: str, new: _Contents, last: Copy) -> str | None:
    """What would be lost if these contents replaced the last copy."""
    if new.rows < last.rows / 2:
        return f"it has {new.rows:,} usable rows, and the last copy {last.rows:,}"
    try:
        old = _contents(project, project.root / last.file, last.file, folder)
    except DownloadError:
        return None
    if new.last_year < old.last_year:
        return (
            f"it is an older edition: its data end in {new.last_year}, and the last copy's in {old.last_year}"
        )
    if new.edition and old.edition and new.edition < old.edition != download_date(last.file):
        return f"it is an older edition ({new.edition}) than the last copy ({old.edition})"
    return None


def _contents(project: Project, path: Path, name: str, folder: str) -> _Contents:
    context = checked_context(project.settings)
    try:
        tables = read_file(path, name, folder, context).tables
        for table, rows in tables.items():
            if failures := validate(TABLES[table], rows):
                raise failures.error
    except AvertedError as error:
        raise DownloadError(f"it cannot be read: {str(error).splitlines()[0]}") from None
    filled = [rows.select("year", "edition") for rows in tables.values() if rows.height]
    if not filled:
        raise DownloadError("it holds nothing that a model uses")
    return _Contents(*pl.concat(filled).select(pl.len(), pl.all().max()).row(0))
