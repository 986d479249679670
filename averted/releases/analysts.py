"""Brings a new release into a database that an analyst has written to, and leaves their work in it."""

from collections.abc import Mapping
from itertools import count
from pathlib import Path

import duckdb

from averted.project.database import attached, literal, parquet_files

from .catalog import DATABASE, Release


def swap_tables(path: Path, release: Release, originals: Mapping[str, Path] | None) -> list[str]:
    """Only Averted's own tables are dropped, so schemas, views, macros, types and keys all stay.

    `originals` are those tables as they were published. One that differs is kept under another name, as is
    anything of the analyst's that has the name of a new table. Without originals, such names are overwritten.
    """
    remarks = []
    with attached(path, "read_write") as database:
        present = _relations(database)
        for name in [name for name in present if name in release.tables or name in (originals or ())]:
            kind = present[name]
            if originals is None or (kind == "table" and _is_unchanged(database, name, originals.get(name))):
                database.execute(f"drop {kind} {name}")
                continue
            kept = next(new for n in count(1) if (new := f"{name}_saved_{n}") not in present)
            if kind == "view":
                database.execute(f"alter view {name} rename to {kept.rpartition('.')[2]}")
            else:  # A table that has an index cannot be renamed.
                database.execute(f"create table {kept} as from {name}; drop table {name}")
            remarks.append(f"Your version of {name} is now {kept}.")
        # Frees the old tables' blocks for the new ones.
        database.execute("checkpoint")
        database.execute(f"attach {literal(release.folder / DATABASE)} as new_release (read_only)")
        database.execute("copy from database new_release to db; checkpoint db")
    return remarks


def _relations(database: duckdb.DuckDBPyConnection) -> dict[str, str]:
    """`table` or `view`, by a name such as `coefficients` or `source.gbd`."""
    return dict(
        database.sql("""
            select
                lower(if(table_schema = 'main', table_name, table_schema || '.' || table_name)),
                if(table_type = 'VIEW', 'view', 'table')
            from information_schema.tables where table_catalog = current_database()
        """).fetchall()
    )


def _is_unchanged(database: duckdb.DuckDBPyConnection, table: str, original: Path | None) -> bool:
    if original is None:
        return False
    ours, theirs = database.sql(f"from {parquet_files([original])}"), database.sql(f"from {table}")
    if (ours.columns, ours.types) != (theirs.columns, theirs.types):
        return False
    digest = "count(*), sum(hash(row(*columns(*))))"
    return ours.aggregate(digest).fetchall() == theirs.aggregate(digest).fetchall()
