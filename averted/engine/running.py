"""Runs steps. Each table is validated before it is stored."""

from collections.abc import Iterable
from pathlib import Path

import polars as pl

from averted.errors import AvertedError, Problem
from averted.reference.numbers import rounded
from averted.schema.result_columns import CELL
from averted.schema.row import Row
from averted.schema.tables import TABLES
from averted.schema.validation import Failures, validate

from .sql import Select, tables_for
from .step_inputs import StepInputs
from .steps import Check, Step, in_build_order
from .store import Store
from .table_files import Record, write_rows, write_table
from .versions import digest


class InvalidTableError(AvertedError):
    def __init__(self, table: str, failures: Failures) -> None:
        super().__init__(*failures.error.problems, total=failures.count)
        self.table = table
        self.rows = failures.rows


def run_step(step: Step, store: Store, force: bool = False) -> bool:
    """Build, validate and store a step's tables. Returns False if the stored ones were still current."""
    if not force and store.is_built(step):
        return False
    store.require_same_tables(step.parents)
    # The tables now differ from the release's, even if the inputs are changed back.
    store.project.mark_unfinished()
    if step.build:
        for table, parts in step.build(StepInputs(step, store)).items():
            store_table(store, table, *(parts if isinstance(parts, list) else [parts]))
    for select in step.selects:
        if TABLES[select.table].view_of:
            _store_view(store, select)
        else:
            store_table(store, select.table, _rows(store, select))
    return True


def build_tables(store: Store, tables: Iterable[str] | None = None, *, force: bool = False) -> list[Step]:
    """Bring some tables (default: all) up to date without Dagster. Returns the steps that had to run."""
    return [step for step in in_build_order(store.steps, tables) if run_step(step, store, force)]


def run_early_steps(store: Store) -> dict[Step, AvertedError]:
    """Run each early step whose parents are current. Returns the steps that found a mistake, with the mistake.

    Those steps read the user's own files and settings, so that a mistake shows before anything slow starts.
    """
    for path in (store.project.work / "tables").glob("[!.]*"):
        if path.stem not in store.step_of:  # An earlier version of Averted built it.
            path.unlink(missing_ok=True)
    mistakes = {}
    for step in (step for step in store.steps if step.early):
        try:
            if step.lookup:
                step.lookup(store.project)
            if store.stamp(step):
                run_step(step, store)
        except AvertedError as error:
            mistakes[step] = error
    return mistakes


def build_early_tables(store: Store, tables: Iterable[str]) -> None:
    """Run the early steps that these tables need. A run of a few assets from the UI may not have selected them."""
    for step in in_build_order(store.steps, tables):
        if step.early and store.stamp(step):
            run_step(step, store)


def store_table(store: Store, name: str, *parts: pl.DataFrame) -> None:
    table = TABLES[name]
    rows = table.conform(*parts)
    stamp = _checked_stamp(store, name)
    if failures := validate(table, rows):
        raise InvalidTableError(name, failures)
    store.take_note(name, write_rows(store.file_for(name), table, rows, stamp))


def offending_rows(check: str, store: Store) -> pl.DataFrame:
    return _rows(store, Select(check))


def require_blocking_checks(store: Store, tables: Iterable[str] | None = None) -> None:
    """Those on the way to these tables (default: all).

    Dagster alone does not see to this: its Dask executor goes on after a failure, as do a partial run and a draft.
    """
    for check in (check for step in in_build_order(store.steps, tables) for check in step.checks):
        if check.blocking:
            require_no_rows(check, offending_rows(check.name, store))


def require_no_rows(check: Check, rows: pl.DataFrame) -> None:
    def problem(row: Row) -> Problem:
        file = row.pop("file", None)
        facts = (
            f"{name} {rounded(v) if isinstance(v, float) else v}" for name, v in row.items() if v is not None
        )
        what = f"The check {check.name} failed, so nothing was published: {', '.join(facts)}."
        return Problem(what, check.remedy, file)

    if rows.height:
        raise AvertedError(*map(problem, rows.sort(pl.all()).to_dicts()))


def _store_view(store: Store, select: Select) -> None:
    """The view repeats rows of its first table for many countries. Only its Parquet file needs them written out.

    Millions of long texts are slow to sort. So the SELECT runs on the rows' numbers, and the rows are then looked up.
    """
    table, [stored, _] = TABLES[select.table], TABLES[select.table].view_of
    record = Record(_checked_stamp(store, table.name), digest(*map(store.version, table.view_of)))

    def write(draft: Path) -> None:
        rows = store.read(stored).sort(name for name in table.key if name not in CELL)
        rows.select(CELL).with_row_index("number").write_parquet(draft)
        paths = {name: draft if name == stored else store.path(name) for name in table.view_of}
        with tables_for(select, paths.__getitem__, store.project.work / "spill") as connection:
            places = connection.sql(select.text).order(", ".join([*CELL, "number"])).select("number, iso3")
            numbers = pl.DataFrame(places).lazy()
        numbers.map_batches(
            lambda some: rows[some["number"]].with_columns(some["iso3"]), schema=rows.schema, streamable=True
        ).sink_parquet(draft)
        store.require_same_tables(table.view_of)

    store.take_note(table.name, write_table(store.file_for(table.name), write, record))


def _checked_stamp(store: Store, table: str) -> str:
    """What was read must be what the stamp will claim. Another run or the analyst may have replaced it meanwhile."""
    step = store.step_of[table]
    store.require_same_tables(step.parents)
    if step.folders:
        store.require_same_files(step.folders)
    stamp = store.stamp(step)
    assert stamp, "The parents are current."
    return stamp


def _rows(store: Store, select: Select) -> pl.DataFrame:
    with tables_for(select, store.path, store.project.work / "spill") as connection:
        rows = pl.DataFrame(connection.sql(select.text))
    store.require_same_tables(select.reads)
    return rows
