"""A few faulty rows in a publisher's file are set aside with a note, and more than that refuse the file."""

import polars as pl

from averted.errors import AvertedError, Problem
from averted.project.settings.reading import file_setting
from averted.schema.source_tables import GBD_PERCENT
from averted.schema.table import Table
from averted.schema.validation import rules_of
from averted.sources.extraction.extract import Extract

_NOT_OF_THE_CELL = ("value", "lower", "upper", "label", "edition", "file", "row")
# Several rows for one country and year are normal in these.
_MAY_REPEAT = ("source.pct", "source.unpd_households")


def without_faulty_rows(extract: Extract, rows: pl.DataFrame, table: Table) -> pl.DataFrame:
    """Sets aside the rows that break the table's rules or contradict each other. Raises if too many are faulty."""
    if rows.height:
        rows = table.conform(rows.with_columns(file=pl.lit(extract.file))).drop("file", "edition")
        rows = _without_contradictions(extract, _without_broken_rules(extract, rows, table), table)
    share, allowed = (
        extract.faulty_count / max(extract.faulty_count + rows.height, 1),
        extract.options.max_faulty_share,
    )
    problems = [problem for error in extract.faults for problem in error.problems]
    if share > allowed:
        what = f"has faults in {share:.0%} of the rows that would be used. Up to {allowed:.0%} are set aside."
        remedy = f"To use the other rows all the same, {file_setting(extract.file, 'max_faulty_share = 1')}."
        raise AvertedError(*problems[:5], *([Problem(what, remedy, extract.file)] if rows.height else []))
    if problems:
        first = problems[0]
        reason = (
            f'has faulty rows, which were set aside, such as row {first.row}: "{first.value}" {first.what}'
        )
        extract.note("adjusted", reason.removesuffix("."))
    return rows


def _without_broken_rules(extract: Extract, rows: pl.DataFrame, table: Table) -> pl.DataFrame:
    rules = [rule for rule in rules_of(table) if rule.column in rows.columns]
    breaks = rows.select((~rule.holds).sum().alias(rule.name) for rule in rules).row(0, named=True)
    for rule in (rule for rule in rules if breaks[rule.name]):
        for first in rows.filter(~rule.holds).head(1).to_dicts():
            fault = ~rule.holds, rule.column, rule.what.format(**first), rule.remedy.format(**first)
            # A file on the wrong scale breaks this only in its largest rows. The others would be wrong in silence.
            if rule.name == GBD_PERCENT and breaks[rule.name] > 1:
                extract.refuse(rows, *fault)
            rows = extract.reject(rows, *fault)
    return rows


def _without_contradictions(extract: Extract, rows: pl.DataFrame, table: Table) -> pl.DataFrame:
    cell = [name for name in rows.columns if name not in _NOT_OF_THE_CELL]
    if table.name in _MAY_REPEAT or rows.select(cell).hash_rows().n_unique() == rows.height:
        return rows
    most, least = pl.col("value").max().over(cell), pl.col("value").min().over(cell)
    what, remedy = "differs from another row for the same country, year and series.", "Remove one of them."
    rows = extract.reject(rows, most - least > 1e-6 * most.abs(), "value", what, remedy)
    # A column that is repeated gives each of its figures twice.
    return rows.unique([*cell, "row"], keep="first", maintain_order=True)
