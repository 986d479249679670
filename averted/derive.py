"""Runs the SELECTs in sql/ on the stored tables."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib.resources import files
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb
import polars as pl

from .database import literal, parquet_files
from .registry.table import Table
from .registry.tables import GROUPS, TABLES
from .store import Store

_SQL_TYPES = {"text": "varchar", "integer": "integer", "number": "double", "boolean": "boolean"}


def sql_text(name: str) -> str:
    return (files("averted.sql") / f"{name}.sql").read_text(encoding="utf-8")


def relations(name: str) -> list[str]:
    """The tables that a SELECT reads. Lineage comes from the SQL itself, so the two cannot drift apart."""
    code = re.sub(r"--.*|'[^']*'", "", sql_text(name))
    steps = set(re.findall(r"(\w+) as \(", code))
    clauses = re.findall(r"\b(?:from|join|unpivot)\s+((?:[\w.]+(?: as \w+)?(?:, )?)+)", code)
    words = re.findall(r"[\w.]+", " ".join(clauses))
    return [word for word in dict.fromkeys(words) if (word in TABLES or word in GROUPS) and word not in steps]


def derive(store: Store, name: str, bind: Mapping[str, str] | None = None) -> pl.DataFrame:
    """Run one SELECT. `bind` makes a name in it stand for another table of the same layout."""
    with _connected(store, name, bind or {}) as connection:
        return pl.DataFrame(connection.sql(sql_text(name)))


def derive_into(path: Path, store: Store, table: Table, metadata: Mapping[str, str]) -> None:
    """Run a table's SELECT straight into a Parquet file, in the order of its key and in bounded memory."""
    columns = ", ".join(f'"{c.name}"::{_SQL_TYPES[c.type]} as "{c.name}"' for c in table.columns)
    rows = f"select {columns} from ({sql_text(table.name)}) order by {', '.join(table.key)}"
    pairs = ", ".join(f"{literal(key)}: {literal(value)}" for key, value in metadata.items())
    with _connected(store, table.name, {}) as connection:
        connection.execute("set preserve_insertion_order = true; set threads = 2; set memory_limit = '300MB'")
        connection.execute(
            f"copy ({rows}) to {literal(path)} (format parquet, use_tmp_file false, kv_metadata {{{pairs}}})"
        )


@contextmanager
def _connected(store: Store, name: str, bind: Mapping[str, str]) -> Iterator[duckdb.DuckDBPyConnection]:
    with TemporaryDirectory() as spill, duckdb.connect(config={"temp_directory": spill}) as connection:
        connection.execute("create schema source; create schema rules; set preserve_insertion_order = false")
        for relation in relations(name):
            paths = store.paths(bind.get(relation, relation))
            connection.execute(f"create view {relation} as from {parquet_files(paths)}")
        yield connection
