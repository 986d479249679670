"""Builds a new database from the stored tables, and puts it in place of the last one."""

import platform
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path

import duckdb
import polars as pl
from filelock import FileLock

from . import __version__
from .database import FORMAT_VERSION
from .derive import literal, parquet_files
from .errors import AvertedError, Problem
from .fingerprint import fingerprint, input_checksums
from .registry.table import Table
from .registry.tables import TABLES
from .store import Store

PUBLISHED_TABLES = tuple(table for table in TABLES.values() if table.published and table.name != "release")

# DuckDB 2 would otherwise write a format that 1.x clients refuse.
_STORAGE_VERSION = "v1.0.0"
_LIBRARIES = ("dagster", "duckdb", "numpy", "pandera", "polars")


def publish(store: Store) -> None:
    project = store.project
    project.database.parent.mkdir(parents=True, exist_ok=True)
    draft = project.database.with_name(".impact.draft")
    with FileLock(project.work / "publish.lock"):
        _remove(draft)
        try:
            store.write("release", _release(store))
            _build(draft, store)
            if input_checksums(project) != store.checksums:
                what = "An input file changed during the run, so nothing was published."
                raise AvertedError(Problem(what, "Run it again once the files are in place."))
            _put_in_place(draft, project.database)
        finally:
            _remove(draft)


def _release(store: Store) -> pl.DataFrame:
    settings = store.project.settings
    libraries = [f"python {platform.python_version()}", *(f"{name} {version(name)}" for name in _LIBRARIES)]
    row = {
        "project": settings.project.name,
        "published_at": datetime.now(UTC).isoformat(timespec="seconds"),
        "format_version": FORMAT_VERSION,
        "averted_version": __version__,
        "library_versions": ", ".join(libraries),
        "fingerprint": fingerprint(store.project, store.checksums),
        "settings": settings.model_dump_json(),
    }
    return pl.DataFrame([row], schema=TABLES["release"].schema)


def _build(path: Path, store: Store) -> None:
    with duckdb.connect(config={"temp_directory": str(store.project.work / "spill")}) as connection:
        connection.execute(f"attach {literal(str(path))} as draft (storage_version '{_STORAGE_VERSION}')")
        connection.execute("use draft; create schema source; begin")
        for table in (*PUBLISHED_TABLES, TABLES["release"]):
            rows = parquet_files(store.paths(table.name))
            connection.execute(f"create table {table.name} as from {rows} order by {_order(table)}")
            connection.execute(f"comment on table {table.name} is {literal(table.meaning)}")
            for column in table.columns:
                connection.execute(
                    f'comment on column {table.name}."{column.name}" is {literal(column.description)}'
                )
        connection.execute("commit; checkpoint")


def _order(table: Table) -> str:
    names = table.key or (("file", "row") if "row" in table.schema else ())
    return ", ".join(f'"{name}"' for name in (*names, *(c.name for c in table.columns if not table.key)))


def _put_in_place(draft: Path, target: Path) -> None:
    remedy = "Close the program that has it open, and run again. The last database is unchanged."
    try:
        if target.with_name(target.name + ".wal").exists():
            # A log left beside the old file would be replayed into the new one, which would then not open.
            with duckdb.connect(target) as connection:
                connection.execute("checkpoint")
        draft.replace(target)
    except (duckdb.Error, PermissionError):
        raise AvertedError(Problem("is in use, so it cannot be replaced.", remedy, str(target))) from None


def _remove(draft: Path) -> None:
    for path in (draft, draft.with_name(draft.name + ".wal")):
        path.unlink(missing_ok=True)
