"""Checks a table against its registry entry with pandera, and words each failure for the user."""

from dataclasses import dataclass
from functools import cache

import pandera.polars as pa
import polars as pl
from pandera.errors import SchemaErrors

from ..errors import AvertedError, Problem
from .table import Column, Rule, Table

_MOST_ROWS_KEPT = 50


@dataclass(frozen=True)
class Failures:
    """The first rows that broke a table's rules, and a message for each."""

    rows: pl.DataFrame
    error: AvertedError
    count: int


def validate(table: Table, frame: pl.DataFrame) -> Failures | None:
    """None if every row is sound. Takes an eager frame, since pandera skips value checks on a lazy one."""
    schema, rules = _schema(table)
    try:
        schema.validate(frame, lazy=True)
    except SchemaErrors as errors:
        cases = errors.failure_cases.select("check", pl.col("index").cast(pl.Int64)).unique()
        if not set(cases["check"]) <= set(rules):
            raise  # A wrong column or type is a fault in the code, not in the data.
        first = cases.sort("index", "check").head(_MOST_ROWS_KEPT)
        problems = [
            _problem(table, rules[check], frame.row(index, named=True)) for check, index in first.rows()
        ]
        rows = frame[first["index"]].with_columns(failed_check=first["check"])
        return Failures(rows, AvertedError(*problems, total=cases.height), cases.height)
    return None


@cache
def _schema(table: Table) -> tuple[pa.DataFrameSchema, dict[str, Rule]]:
    rules = [rule for column in table.columns for rule in _column_rules(column)] + list(table.rules)
    if table.key:
        named = ", ".join(f"{name} {{{name}}}" for name in table.key)
        unique = pl.struct(table.key).is_first_distinct()
        rules.append(Rule("unique_key", unique, table.key[0], f"repeats {named}.", "Keep one of the rows."))
    schema = pa.DataFrameSchema(
        {column.name: pa.Column(column.dtype, nullable=True) for column in table.columns},
        checks=[_check(rule) for rule in rules],
        strict=True,
        name=table.name,
    )
    return schema, {rule.name: rule for rule in rules}


def _check(rule: Rule) -> pa.Check:
    return pa.Check(lambda data: data.lazyframe.select(rule.holds.fill_null(True)), name=rule.name)


def _column_rules(column: Column) -> list[Rule]:
    name, value = column.name, pl.col(column.name)
    rules = []

    def require(label: str, holds: pl.Expr, what: str, remedy: str) -> None:
        rules.append(Rule(f"{name}_{label}", holds, name, what, remedy))

    if not column.nullable:
        require("present", value.is_not_null(), f"{name} is missing.", "Fill it in, or remove the row.")
    if column.type == "number":
        require("finite", value.is_finite(), f"{name} is not a finite number.", "Replace it with a number.")
    if column.minimum is not None:
        what = f"{name} is negative." if column.minimum == 0 else f"{name} is too small."
        require(
            "minimum", value >= column.minimum, what, f"Correct it: it must be {column.minimum:g} or more."
        )
    if column.maximum is not None:
        remedy = f"Correct it: it must be {column.maximum:g} or less."
        require("maximum", value <= column.maximum, f"{name} is too large.", remedy)
    if column.allowed:
        remedy = f"Use one of: {', '.join(column.allowed)}."
        require("allowed", value.is_in(column.allowed), f"{name} is not known.", remedy)
    return rules


def _problem(table: Table, rule: Rule, row: dict[str, object]) -> Problem:
    number = row.get("row")
    where = str(row.get("file") or " ".join([f"table {table.name}", *(str(row[name]) for name in table.key)]))
    return Problem(
        rule.what.format(**row),
        rule.remedy.format(**row),
        where,
        number if isinstance(number, int) else None,
        row[rule.column],
    )
