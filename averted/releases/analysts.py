"""Brings a new release into a database that an analyst has written to, and leaves their work in it."""

from itertools import count
from pathlib import Path
from typing import NamedTuple

import duckdb

from averted.project.database import attached, literal


class _Relation(NamedTuple):
    kind: str
    """`table` or `view`."""
    view_sql: str | None


def swap_tables(path: Path, new: Path, old: Path | None) -> list[str]:
    """Only Averted's own tables are dropped, so schemas, views, macros, types and keys all stay.

    `new` is the new release's database, and `old` that of the release which `path` was a copy of. A table that
    differs from the old release's is kept under another name. So is anything of the analyst's that has the name
    of a new table. If the old release is not known, such names are overwritten.
    """
    remarks = []
    with attached(path, "read_write") as database:
        for alias, file in (("new_release", new), ("old_release", old)):
            if file:
                database.execute(f"attach {literal(file)} as {alias} (read_only)")
        present, originals = _relations(database, "db"), _relations(database, "old_release")
        ours = {*originals, *_relations(database, "new_release")}
        for name, relation in present.items():
            if name not in ours:
                continue
            if old is None or (relation == originals.get(name) and _has_same_rows(database, name, relation)):
                database.execute(f"drop {relation.kind} {name}")
                continue
            kept = next(free for n in count(1) if (free := f"{name}_saved_{n}") not in present)
            if relation.kind == "view":
                database.execute(f"alter view {name} rename to {kept.rpartition('.')[2]}")
            else:  # A table that has an index cannot be renamed.
                database.execute(f"create table {kept} as from {name}; drop table {name}")
            remarks.append(f"Your version of {name} is now {kept}.")
        # Frees the old tables' blocks for the new ones.
        database.execute("checkpoint db")
        database.execute("copy from database new_release to db; checkpoint db")
    return remarks


def _relations(database: duckdb.DuckDBPyConnection, catalog: str) -> dict[str, _Relation]:
    """The tables and views of one attached file, by a name such as `coefficients` or `source.gbd`."""
    rows = database.sql(f"""
        select lower(if(schema_name = 'main', name, schema_name || '.' || name)), kind, sql
        from (
            select database_name, schema_name, table_name as name, 'table' as kind, null as sql from duckdb_tables()
            union all
            select database_name, schema_name, view_name, 'view', sql from duckdb_views() where not internal
        )
        where database_name = {literal(catalog)}
        order by all
    """).fetchall()
    return {name: _Relation(kind, sql) for name, kind, sql in rows}


def _has_same_rows(database: duckdb.DuckDBPyConnection, name: str, relation: _Relation) -> bool:
    if relation.kind == "view":
        return True  # It holds no rows of its own.
    original, present = database.sql(f"from old_release.{name}"), database.sql(f"from db.{name}")
    if (original.columns, original.types) != (present.columns, present.types):
        return False
    digest = "count(*), sum(hash(row(*columns(*))))"
    return original.aggregate(digest).fetchall() == present.aggregate(digest).fetchall()
