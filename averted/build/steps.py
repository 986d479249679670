"""A step builds tables from others. Running one validates each table before it is stored."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl

from averted.errors import AvertedError, Problem
from averted.schema.table import Table
from averted.schema.tables import FOLDER_OF_TABLE, GROUPS, TABLES
from averted.schema.validation import Failures, validate

from .sql import derive, derive_in_parts, relations
from .store import Store

Built = Mapping[str, pl.DataFrame | list[pl.DataFrame]]
"""Each table of a step, whole or in parts."""

Picture = tuple[str, bytes]
"""A title and a PNG."""


@dataclass(frozen=True)
class Check:
    """A SELECT in sql/checks/ that finds rows which should not exist."""

    name: str
    description: str
    blocking: bool


@dataclass(frozen=True)
class Step:
    tables: tuple[str, ...]
    needs: tuple[str, ...]
    build: Callable[[Store], Built]
    tool: str
    description: str = ""
    side_tables: tuple[str, ...] = ()
    """Bookkeeping that is stored with the first table, and is no asset of its own."""
    checks: tuple[Check, ...] = ()
    pictures: Callable[[Store], Iterable[Picture]] | None = None
    """Plots of the first table, for the Dagster UI."""

    def needs_of(self, table: str) -> tuple[str, ...]:
        """One table's part of `needs`, where the step runs a SELECT for each of several."""
        return _expand(relations(table)) if self.tool == "duckdb" and len(self.tables) > 1 else self.needs


class InvalidTableError(AvertedError):
    def __init__(self, table: str, failures: Failures) -> None:
        super().__init__(*failures.error.problems, total=failures.count)
        self.table = table
        self.rows = failures.rows


def sql_step(*tables: str, checks: tuple[Check, ...] = ()) -> Step:
    """Builds each table from the SELECT of the same name."""
    needs = _expand(relation for table in tables for relation in relations(table))
    small = [name for name in tables if not TABLES[name].large]
    return Step(
        tables, needs, lambda store: {name: derive(store, name) for name in small}, "duckdb", checks=checks
    )


def rebound_step(table: str, select: str, **bind: str) -> Step:
    """Builds a table from another's SELECT, run on other inputs."""
    needs = _expand(bind.get(relation, relation) for relation in relations(select))
    return Step((table,), needs, lambda store: {table: derive(store, select, bind)}, "duckdb")


def _expand(names: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(table for name in names for table in GROUPS.get(name, (name,))))


def run_step(step: Step, store: Store, force: bool = False) -> bool:
    """Build, validate and store a step's tables. Returns False if the stored ones were still current."""
    names = (*step.tables, *step.side_tables)
    if not force and all(map(store.is_current, names)):
        return False
    built = step.build(store)
    _require_same_inputs(step, store)
    for table in (TABLES[name] for name in names):
        if table.name not in built:
            _store_large(table, step, store)
        else:
            parts = built[table.name]
            store.write(
                table.name, _validated(table, table.conform(*(parts if isinstance(parts, list) else [parts])))
            )
    return True


def _store_large(table: Table, step: Step, store: Store) -> None:
    with store.writing(table.name) as (draft, stamp), TemporaryDirectory(dir=draft.parent) as folder:
        parts = [table.conform().lazy()]
        for number, rows in enumerate(derive_in_parts(store, table.name)):
            path = Path(folder, f"{number}.parquet")
            _validated(table, table.conform(rows)).sort(table.key).write_parquet(path, compression="lz4")
            parts.append(pl.scan_parquet(path, glob=False))
        _require_same_inputs(step, store)
        pl.concat(parts, parallel=False).sink_parquet(draft, compression="snappy", metadata=stamp)


def _validated(table: Table, frame: pl.DataFrame) -> pl.DataFrame:
    if failures := validate(table, frame):
        raise InvalidTableError(table.name, failures)
    return frame


def _require_same_inputs(step: Step, store: Store) -> None:
    """What was read must be what the stamp will claim: another run or the analyst may have replaced it meanwhile."""
    for need in step.needs:
        store.paths(need)
    if folder := FOLDER_OF_TABLE.get(step.tables[0]):
        store.require_unchanged(folder)


def offending_rows(check: Check, store: Store) -> pl.DataFrame:
    return derive(store, f"checks/{check.name}")


def require_blocking_checks(steps: Iterable[Step], store: Store) -> None:
    """Dagster alone does not see to this: its Dask executor goes on after a failure, as does a partial run."""
    for check in (check for step in steps for check in step.checks if check.blocking):
        if not offending_rows(check, store).is_empty():
            what = f"The check {check.name} failed, so nothing was published. {check.description}"
            raise AvertedError(Problem(what, "`averted ui` shows the rows at fault."))
