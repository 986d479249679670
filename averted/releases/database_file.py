"""Writes the DuckDB file of a release."""

import shutil
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from duckdb import DuckDBPyConnection

from averted.engine.running import build_tables
from averted.engine.sql import sql_text
from averted.engine.steps import tables_after
from averted.engine.store import Store
from averted.engine.versions import code_version, digest, library_versions
from averted.project.checksums import checksum
from averted.project.database import attached, literal, parquet_file
from averted.project.folder import Project
from averted.project.safe_writing import draft_in, remove_folder, rename
from averted.schema.coefficient_tables import COMPACT_INPUTS, MODELLED_CELLS
from averted.schema.result_columns import CELL
from averted.schema.table import Table
from averted.schema.tables import PUBLISHED_TABLES, TABLES

# DuckDB 2 would otherwise write a format that 1.x clients refuse. Each table takes at least one block, so
# blocks of the default size would add 9 MB for the small tables alone.
_OPTIONS = "storage_version 'v1.0.0', block_size 32768"

_PRIVATE = "averted_internal"
_UNIQUE_TEXT = "source_rows"

# DuckDB stores a run of equal values once. These orders make the runs long.
_STORED_ORDER = {
    "coefficient_strata": "product, stratum, dalys_per_unit, dalys_per_unit_lower, iso3, year",
    MODELLED_CELLS: "product, iso3, year",
    "other_outcomes": "product, outcome, iso3, year",
    "source.unpd_population": "file, sex, age_start, age_end, row",
}

# One value, with its long list of source rows, serves many products, countries and years. These tables are views
# over their distinct values. For each: the columns that say where a value applies, and the order of those rows.
_REPETITIVE = {
    COMPACT_INPUTS: (CELL, "product, id, iso3, year"),
    "indicators": (("iso3", "year"), "id, iso3, year"),
}

DATABASE_TABLES = tuple(name for table in PUBLISHED_TABLES for name in (*table.view_of, table.name))
"""The published tables, and the private ones behind those that are views."""


def write_database(store: Store, files: Mapping[str, Path], target: Path) -> None:
    """`files` gives the Parquet file of each of `DATABASE_TABLES`.

    Most rows do not depend on the user's volumes. A database of just those is kept between runs, and a release
    starts as a copy of it. Copying the last release instead would leave removed rows in its free blocks.
    """
    lasting = _lasting_tables(store)
    key = _key(store, lasting)
    folder = store.project.work / "database"
    if not _copy_kept(folder, key, target):
        _add_tables(store, target, lasting, files)
        store.require_same_tables(lasting)
        _keep(target, folder, key)
    _add_tables(store, target, [name for name in DATABASE_TABLES if name not in lasting], files)


def adopt_database(store: Store, other: Project) -> None:
    """Takes the one that another project keeps, if this project's would hold the very same."""
    if store.is_current("coefficients"):  # The tables that are left are then quick to build.
        build_tables(store, lasting := _lasting_tables(store))
        key = _key(store, lasting)
        with suppress(OSError), draft_in(store.project.work) as copy:
            if _copy_kept(other.work / "database", key, copy):
                _keep(copy, store.project.work / "database", key)


def _lasting_tables(store: Store) -> list[str]:
    spans = ["years", "population_years"]
    from_volumes = tables_after(store.steps, store.step_of["source.distribution"], not_through=spans)
    return [name for name in DATABASE_TABLES if name in store.step_of and name not in from_volumes]


def _key(store: Store, tables: Iterable[str]) -> str:
    return digest(code_version(), library_versions(), [(name, store.version(name)) for name in tables])


def _copy_kept(folder: Path, key: str, target: Path) -> bool:
    """The name of the kept file is its key and its checksum, so that a damaged one is never used."""
    for kept in folder.glob(f"{key[:16]}.*"):
        shutil.copyfile(kept, target)
        if kept.suffix == f".{checksum(target)[:16]}":
            return True
        target.unlink()
    return False


def _keep(database: Path, folder: Path, key: str) -> None:
    remove_folder(folder)
    with draft_in(folder) as draft:
        shutil.copyfile(database, draft)
        rename(draft, folder / f"{key[:16]}.{checksum(database)[:16]}")


def _add_tables(store: Store, path: Path, names: Iterable[str], files: Mapping[str, Path]) -> None:
    with attached(path, _OPTIONS) as database:
        database.execute(f"set temp_directory = {literal(store.project.work / 'spill')}")
        database.execute(f"begin; create schema if not exists {_PRIVATE}")
        for name in names:
            _add_table(database, TABLES[name], parquet_file(files[name]))
        database.execute("commit; checkpoint")


def _add_table(database: DuckDBPyConnection, table: Table, rows: str) -> None:
    if "." in table.name:
        database.execute(f"create schema if not exists {table.name.partition('.')[0]}")
    if table.view_of:
        database.execute(f"create view {table.name} as\n{sql_text(table.name)}")
    elif table.name in _REPETITIVE:
        _add_distinct_rows_once(database, table, rows)
    else:
        order = f"order by {_STORED_ORDER[table.name]}" if table.name in _STORED_ORDER else ""
        _create(database, table.name, f"from {rows} {order}")
    if table.published:
        kind = "view" if table.view_of or table.name in _REPETITIVE else "table"
        comments = [
            f'comment on column {table.name}."{column.name}" is {literal(column.description)}'
            for column in table.columns
        ]
        database.execute(";".join([f"comment on {kind} {table.name} is {literal(table.meaning)}", *comments]))


def _add_distinct_rows_once(database: DuckDBPyConnection, table: Table, rows: str) -> None:
    """Stores a table as its distinct values and the places where each applies, joined by a view."""
    places, order = _REPETITIVE[table.name]
    place = ", ".join(places)
    values = ", ".join(f'"{column}"' for column in table.schema if column not in places)
    columns = ", ".join(f'"{column}"' for column in table.schema)
    stem = f"{_PRIVATE}.{table.name.rpartition('.')[2]}"
    in_order = f"order by {', '.join(table.order)}" if table.published else ""
    distinct = f"(select distinct {values} from {rows})"
    numbered = f"select row_number() over (order by {values})::integer as id, * from {distinct} order by id"
    _create(database, f"{stem}_values", numbered)
    same = " and ".join(f"one.{name} is not distinct from other.{name}" for name in values.split(", "))
    cells = f"select {place}, id from {rows} as one join {stem}_values as other on {same} order by {order}"
    _create(database, f"{stem}_cells", cells)
    database.execute(
        f"create view {table.name} as select {columns} from {stem}_cells join {stem}_values using (id) {in_order}"
    )


def _create(database: DuckDBPyConnection, name: str, query: str) -> None:
    """Nearly all texts repeat. Left to itself, DuckDB chooses their compression from a random sample, and often badly."""
    rows = database.sql(query)
    columns = (
        f'"{column}" {kind}'
        + (" using compression dictionary" if kind == "VARCHAR" and column != _UNIQUE_TEXT else "")
        for column, kind in zip(rows.columns, map(str, rows.types), strict=True)
    )
    database.execute(f"create table {name} ({', '.join(columns)}); insert into {name} {query}")
