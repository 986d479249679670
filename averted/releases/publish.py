"""Builds a release from the stored tables, and makes it the current one."""

import io
import json
import shutil
import stat
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

import polars as pl

from averted import __version__
from averted.engine.store import Store
from averted.engine.versions import code_version, fingerprint, library_versions
from averted.errors import AvertedError
from averted.project.checksums import checksum, input_folder
from averted.project.database import FORMAT_VERSION, LaterFormatError
from averted.project.folder import Project, unreachable_link
from averted.project.safe_writing import flush, rename
from averted.project.settings.mistakes import SETTINGS_FILE
from averted.reference.sources import SOURCES
from averted.schema.row import Row
from averted.schema.tables import PUBLISHED_TABLES
from averted.schema.validation import validate

from .archive import archive_inputs
from .catalog import (
    DATABASE,
    MANIFEST,
    PARQUET,
    StoredRelease,
    find_release,
    release_folder,
    release_made_from,
    release_numbers,
)
from .current import make_current, publishing
from .database_file import DATABASE_TABLES, write_database
from .earlier_files import earlier_files


@dataclass(frozen=True)
class Published:
    release: StoredRelease
    is_new: bool
    remarks: list[str]


def publish(store: Store, *, force: bool = False) -> Published:
    """Unless forced, adds no release where the newest was made from the same code, settings and inputs."""
    project = store.project
    with publishing(project) as drafts:
        made_from = fingerprint(project, store.checksums)
        same = None if force else release_made_from(project, made_from)
        release = same or _add_release(store, made_from, drafts / "release")
    return Published(release, same is None, make_current(project, release))


def draft_records(store: Store) -> dict[str, list[Row]]:
    """The rows that would describe a release of these tables, under the number 0."""
    _refuse_emptied_links(store.project, max(release_numbers(store.project), default=0))
    return {"release": [_record(store, 0, "")], "release_inputs": _inputs(store)}


def _add_release(store: Store, made_from: str, draft: Path) -> StoredRelease:
    """The release appears in one step, by renaming its folder, after all of it is on the disk."""
    project = store.project
    number = max(release_numbers(project), default=0) + 1
    _refuse_emptied_links(project, number - 1)
    record, inputs = _record(store, number, made_from), _inputs(store)
    _write_tables(store, draft, {"release": [record], "release_inputs": inputs})
    (draft / SETTINGS_FILE).write_bytes(project.settings_bytes)
    files = {path.relative_to(draft).as_posix(): checksum(path) for path in sorted(draft.rglob("*.*"))}
    manifest = record | {"settings": json.loads(record["settings"]), "inputs": inputs, "files": files}
    manifest["earlier_files"] = earlier_files(project)
    (draft / MANIFEST).write_text(json.dumps(manifest, indent=1) + "\n", encoding="utf-8")
    for name in (*files, MANIFEST):
        flush(draft / name)
    store.require_same_settings()
    store.require_same_files()
    archive_inputs(project, store.checksums)

    folder = release_folder(project, number)
    folder.parent.mkdir(exist_ok=True)
    rename(draft, folder)
    for path in folder.rglob("*.*"):
        path.chmod(path.stat().st_mode & ~(stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH))
    return find_release(project, number)


def _refuse_emptied_links(project: Project, last_release: int) -> None:
    """Where a share is not mounted, a link to it may lead to an empty folder instead of to nothing."""
    try:
        files = find_release(project, last_release).checksums
    except LaterFormatError:  # Not even a forced run may publish over it.
        raise
    except AvertedError:
        return
    for folder in {project.root / parent for file in files for parent in Path(file).parents[:-1]}:
        if folder.is_symlink() and folder.is_dir() and not any(folder.iterdir()):
            raise unreachable_link(folder)


def _write_tables(store: Store, draft: Path, records: Mapping[str, list[Row]]) -> None:
    """`records` are the rows of the tables that describe the release itself. The others are copied from the store."""
    stored = [name for name in DATABASE_TABLES if name not in records]
    files = {name: store.path(name) for name in stored}
    (draft / PARQUET).mkdir(parents=True)
    for table in PUBLISHED_TABLES:
        copy = draft / PARQUET / f"{table.name}.parquet"
        if table.name in records:
            rows = pl.DataFrame(records[table.name], schema=table.schema)
            if failures := validate(table, rows):
                raise failures.error
            content = io.BytesIO()
            rows.sort(table.order).write_parquet(content)
            copy.write_bytes(content.getvalue())
        else:
            shutil.copyfile(files[table.name], copy)
        files[table.name] = copy
    write_database(store, files, draft / DATABASE)
    store.require_same_tables(stored)


def _record(store: Store, number: int, made_from: str) -> Row:
    settings = store.project.settings
    return {
        "release": number,
        "project": settings.project.name,
        "published_at": datetime.now(UTC).isoformat(timespec="seconds"),
        "format_version": FORMAT_VERSION,
        "averted_version": __version__,
        "code": code_version(),
        "library_versions": library_versions(),
        "fingerprint": made_from,
        "settings": settings.model_dump_json(),
        "approach": settings.method.approach,
    }


def _inputs(store: Store) -> list[Row]:
    members = store.read("source_files").select("file", "edition").drop_nulls().rows()

    def row(file: str, sha256: str) -> Row:
        editions = {edition for name, edition in members if f"{name}/".lower().startswith(f"{file}/".lower())}
        source = SOURCES.get(input_folder(file))
        return {
            "file": file,
            "sha256": sha256,
            "edition": ", ".join(sorted(editions)) or None,
            "publisher": source.publisher if source else None,
            "licence": source.licence if source else None,
        }

    return [row(*entry) for entry in store.checksums.items()]
