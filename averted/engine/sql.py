"""Finds the SELECTs in sql/, works out which tables each one reads, and runs them on Parquet files."""

import gc
import json
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache, lru_cache
from importlib.resources import files
from pathlib import Path
from typing import Any

import duckdb
from jinja2 import StrictUndefined, Template

from averted.models.core.impact import TOTALLED_MEASURES
from averted.project.database import literal, parquet_file
from averted.reference.series import MONEY_CODES
from averted.schema.source_tables import ROUNDING_ERROR
from averted.schema.tables import GROUPS, TABLES

_BRIEF = "skip_null := true, skip_empty := true, skip_default := true"


@dataclass(frozen=True)
class Select:
    """A SELECT that builds one table."""

    table: str
    file: str = ""
    """The name of the SQL file, where it is not the table's own name."""
    substitutes: Mapping[str, str] = field(default_factory=dict)
    """Tables to read in the place of those that the file names. With these, one file can build two tables."""

    @property
    def text(self) -> str:
        return sql_text(self.file or self.table)

    @property
    def relations(self) -> dict[str, tuple[str, ...]]:
        """For each name that the SQL reads from, the stored tables behind it."""
        return {
            name: GROUPS.get(name, (self.substitutes.get(name, name),)) for name in _names_read(self.text)
        }

    @property
    def reads(self) -> list[str]:
        return [table for tables in self.relations.values() for table in tables]


@cache
def sql_text(name: str) -> str:
    """A file may use Jinja: a loop over the `measures` of impact, and `net` for a sum that returns can make zero."""
    [path] = Path(str(files("averted.sql"))).glob(f"*/{name}.sql")
    text = path.read_text(encoding="utf-8")
    # Every run loads every file, and a template is slow to compile.
    if "{%" not in text and "{{" not in text:
        return text
    values = {"measures": TOTALLED_MEASURES, "net": _net_sum, "money_codes": MONEY_CODES}
    return str(Template(text, undefined=StrictUndefined).render(values))


def _net_sum(column: str) -> str:
    total = f"sum({column} order by {column})"
    return f"if(abs({total}) <= {ROUNDING_ERROR} * sum(abs({column}) order by {column}), 0, {total})"


@contextmanager
def tables_for(
    select: Select, path_of: Callable[[str], Path], spill: Path
) -> Iterator[duckdb.DuckDBPyConnection]:
    """A connection on which only the tables that the SELECT reads exist. `spill` takes what memory cannot hold."""
    with _database(spill).cursor() as connection:
        # The views are never committed, so no other SELECT can see them.
        statements = ["begin"]
        for name, tables in select.relations.items():
            parts = (_rows_of(name, table, path_of(table)) for table in tables)
            statements.append(f"create view {name} as {' union all by name '.join(parts)}")
        connection.execute("; ".join(statements))
        yield connection


def free_memory() -> None:
    """Before a large task. The database of the SELECTs holds on to memory until it is closed."""
    _database.cache_clear()
    gc.collect()


def _rows_of(name: str, table: str, path: Path) -> str:
    origin = f", {literal(table.removeprefix('source.'))} as origin" if name == "coded_sources" else ""
    return f"select *{origin} from {parquet_file(path)}"


@lru_cache(maxsize=2)
def _database(spill: Path | None) -> duckdb.DuckDBPyConnection:
    """One empty database in memory serves a project's SELECTs, since opening one takes longer than most of them."""
    # A file is read afresh every time, since a step may just have replaced it.
    config: dict[str, Any] = {"preserve_insertion_order": False, "enable_external_file_cache": False}
    # Otherwise DuckDB keeps what a SELECT has freed, up to half a gigabyte, while polars and NumPy ask for more.
    config |= dict.fromkeys(
        ("allocator_flush_threshold", "allocator_bulk_deallocation_flush_threshold"), "16MB"
    )
    database = duckdb.connect(config={**config, "temp_directory": str(spill or "")})
    for schema in {name.partition(".")[0] for name in TABLES if "." in name}:
        database.execute(f'create schema "{schema}"')
    return database


@cache
def _names_read(sql: str) -> list[str]:
    """From DuckDB's own parser, so that the lineage cannot differ from what the SQL does."""
    with _database(None).cursor() as connection:
        [(tree,)] = connection.execute(f"select json_serialize_sql({literal(sql)}, {_BRIEF})").fetchall()
    names: list[str] = []

    def note_table(node: dict[str, Any]) -> dict[str, Any]:
        if node.get("error") is True:
            raise SyntaxError(f"{node['error_message']}\nin the SQL that starts: {sql[:100]}")
        if node.get("type") == "BASE_TABLE":
            names.append(".".join(filter(None, (node.get("schema_name"), node["table_name"]))))
        for named_step in node.get("cte_map", {}).get("map", ()):
            if named_step["key"] in TABLES:
                raise SyntaxError(f"{named_step['key']} is a table, and cannot name a step of: {sql[:100]}")
        return node

    json.loads(tree, object_hook=note_table)
    # Any other name is one of the SELECT's own named steps.
    return [name for name in dict.fromkeys(names) if name in TABLES or name in GROUPS]
