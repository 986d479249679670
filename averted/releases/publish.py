"""Builds a release from the stored tables, and makes it the current one."""

import json
import platform
import stat
from dataclasses import dataclass
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any

import polars as pl

from averted import __version__
from averted.build.fingerprint import code_digest, fingerprint
from averted.build.store import Store
from averted.project.checksums import checksum, lies_in
from averted.project.database import FORMAT_VERSION, attached, literal, parquet_files
from averted.project.safe_writing import flush, rename
from averted.project.settings.mistakes import SETTINGS_FILE
from averted.schema.table import Table
from averted.schema.tables import TABLES
from averted.sources.catalog import SOURCES

from .archive import archive_inputs
from .catalog import (
    DATABASE,
    MANIFEST,
    PARQUET,
    Release,
    find_release,
    release_folder,
    release_made_from,
    release_numbers,
)
from .current import make_current, publishing

OWN_RECORDS = ("release", "release_inputs")
"""The tables that publishing adds to those of the steps."""
PUBLISHED_TABLES = tuple(
    table for table in TABLES.values() if table.published and table.name not in OWN_RECORDS
)

# DuckDB 2 would otherwise write a format that 1.x clients refuse.
_STORAGE_VERSION = "v1.0.0"
_LIBRARIES = ("dagster", "duckdb", "numpy", "pandera", "polars")


@dataclass(frozen=True)
class Published:
    release: Release
    is_new: bool
    remarks: list[str]


def publish(store: Store, *, force: bool = False) -> Published:
    """Unless forced, adds no release where the newest was made from the same code, settings and inputs."""
    project = store.project
    with publishing(project) as drafts:
        present = fingerprint(project, store.checksums)
        same = None if force else release_made_from(project, present)
        release = same or _add_release(store, present, drafts / "release")
    return Published(release, same is None, make_current(project, release))


def _add_release(store: Store, present: str, draft: Path) -> Release:
    """The release comes into being with one rename, once all of it is on the disk."""
    project = store.project
    number = max(release_numbers(project), default=0) + 1
    record, inputs = _record(store, number, present), _inputs(store)
    store.write("release", pl.DataFrame([record], schema=TABLES["release"].schema))
    store.write("release_inputs", pl.DataFrame(inputs, schema=TABLES["release_inputs"].schema))

    (draft / PARQUET).mkdir(parents=True)
    _write_tables(store, draft)
    (draft / SETTINGS_FILE).write_bytes(project.settings_bytes)
    files = {path.relative_to(draft).as_posix(): checksum(path) for path in sorted(draft.rglob("*.*"))}
    manifest = record | {"settings": json.loads(record["settings"]), "inputs": inputs, "files": files}
    (draft / MANIFEST).write_text(json.dumps(manifest, indent=1) + "\n", encoding="utf-8")
    for name in (*files, MANIFEST):
        flush(draft / name)
    store.require_unchanged()
    archive_inputs(project, store.checksums)

    folder = release_folder(project, number)
    folder.parent.mkdir(exist_ok=True)
    rename(draft, folder)
    for path in folder.rglob("*.*"):
        path.chmod(path.stat().st_mode & ~(stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH))
    return find_release(project, number)


def _record(store: Store, number: int, present: str) -> dict[str, Any]:
    settings = store.project.settings
    libraries = [f"python {platform.python_version()}", *(f"{name} {version(name)}" for name in _LIBRARIES)]
    return {
        "release": number,
        "project": settings.project.name,
        "published_at": datetime.now(UTC).isoformat(timespec="seconds"),
        "format_version": FORMAT_VERSION,
        "averted_version": __version__,
        "code": code_digest(),
        "library_versions": ", ".join(libraries),
        "fingerprint": present,
        "settings": settings.model_dump_json(),
    }


def _inputs(store: Store) -> list[dict[str, str | None]]:
    members = store.read("source_files").select("file", "edition").drop_nulls().rows()

    def row(file: str, sha256: str) -> dict[str, str | None]:
        editions = {edition for name, edition in members if f"{name}/".lower().startswith(f"{file}/".lower())}
        source = next((source for folder, source in SOURCES.items() if lies_in(folder, file)), None)
        return {
            "file": file,
            "sha256": sha256,
            "edition": ", ".join(sorted(editions)) or None,
            "publisher": source.publisher if source else None,
            "licence": source.licence if source else None,
        }

    return [row(*entry) for entry in store.checksums.items()]


def _write_tables(store: Store, folder: Path) -> None:
    tables = (*PUBLISHED_TABLES, *(TABLES[name] for name in OWN_RECORDS))
    with attached(folder / DATABASE, f"storage_version '{_STORAGE_VERSION}'") as database:
        database.execute(f"set temp_directory = {literal(store.project.work / 'spill')}")
        # One thread takes no longer here, and needs half the memory and half the disk.
        database.execute("set threads = 1; set write_buffer_row_group_count = 1")
        database.execute("create schema source; begin")
        for table in tables:
            rows = parquet_files(store.paths(table.name))
            database.execute(f"create table {table.name} as from {rows} {_order(table)}")
            database.execute(f"comment on table {table.name} is {literal(table.meaning)}")
            for column in table.columns:
                database.execute(
                    f'comment on column {table.name}."{column.name}" is {literal(column.description)}'
                )
        database.execute("commit; checkpoint")
        for table in tables:
            path = literal(folder / PARQUET / f"{table.name}.parquet")
            database.execute(f"copy {table.name} to {path} (compression zstd)")


def _order(table: Table) -> str:
    if table.large:
        return ""  # It is stored in order.
    names = table.key or (("file", "row") if "row" in table.schema else ())
    return "order by " + ", ".join(
        f'"{name}"' for name in (*names, *(c.name for c in table.columns if not table.key))
    )
