"""Catches a file that gives another's deliveries again under another programme, as a renamed spreadsheet can."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import polars as pl

from averted.errors import AvertedError
from averted.schema.row import Row
from averted.sources.volumes.double_counting.remedies import ONE_VERSION, if_separate

from .file_results import FileResult

_CELL = ("iso3", "product", "year")
_FIGURE = (*_CELL, "period", "units")


@dataclass(frozen=True)
class _Repeat:
    """The figures that a file has in common with an earlier one."""

    result: FileResult
    earlier: FileResult
    rows: pl.DataFrame
    share: float
    """Of the figures of the file that has fewer."""


def check_repeated_files(results: Sequence[FileResult]) -> None:
    """Within one programme, `refuse_overlaps` stops two files for the same period. Nothing else compares programmes."""
    results = [result for result in results if result.rows.height]
    if len(results) < 2:
        return
    rows = pl.concat(
        result.rows.select(
            "programme", "place", "row", pl.coalesce("cost", "foreign_cost"), *_FIGURE
        ).with_columns(number=number)
        for number, result in enumerate(results)
    ).filter(pl.col("units") > 0, pl.col("iso3").is_not_null())
    years = rows.group_by("number", "programme", *_CELL, maintain_order=True).agg(
        pl.col("place", "row").first(), pl.col("units", "cost").sum(), period=pl.first("year").cast(pl.String)
    )
    unnamed = results[0].extract.context.settings.project.name
    for repeat in (*_repeats(results, rows), *_repeats(results, years)):
        if _is_one_list(repeat, unnamed):
            newest = min(repeat.result.extract, repeat.earlier.extract, key=lambda each: each.was_read_before)
            with newest.sparing_earlier_files():
                raise _error(repeat, repeat.rows.row(0, named=True))
        reason = f"has many of the quantities of {repeat.earlier.extract.file}; check that they are separate deliveries"
        if repeat.share >= 0.5 and ("warning", reason) not in repeat.result.extract.notes:
            repeat.result.extract.note("warning", reason, repeat.rows)

    named = years.filter(pl.col("programme") != unnamed).unique(_CELL, keep="first", maintain_order=True)
    shared = years.filter(programme=unnamed).join(named, on=_CELL, suffix="_other", maintain_order="left")
    shared = shared.filter(pl.col("number") != pl.col("number_other"))
    for (number, other), own in shared.group_by("number", "number_other", maintain_order=True):
        reason = (
            f"has no programme of its own, and {results[other].extract.file} has the same product, country and year; "
            "check that they are separate deliveries"
        )
        if not results[number].extract.options.additive:
            results[number].extract.note("warning", reason, own, "product")


def _repeats(results: Sequence[FileResult], figures: pl.DataFrame) -> Iterator[_Repeat]:
    figures = figures.with_columns(pl.col("units").round(6)).unique(
        ["number", *_FIGURE], keep="first", maintain_order=True
    )
    counts = dict(figures["number"].value_counts().rows())
    first = figures.unique(_FIGURE, keep="first")
    pairs = figures.join(first, on=_FIGURE, suffix="_earlier", maintain_order="left")
    pairs = pairs.filter(pl.col("number") != pl.col("number_earlier"))
    for (number, earlier), own in pairs.group_by("number", "number_earlier", maintain_order=True):
        yield _Repeat(
            results[number], results[earlier], own, own.height / min(counts[number], counts[earlier])
        )


def _is_one_list(repeat: _Repeat, unnamed: str) -> bool:
    """Two named programmes can give the same round quantity by chance, so for them it takes more to stop the run."""
    options = [result.extract.options for result in (repeat.result, repeat.earlier)]
    rows = repeat.rows.filter(pl.col("programme") != pl.col("programme_earlier"))
    if rows.is_empty() or any(each.additive for each in options) or all(each.programme for each in options):
        return False
    if unnamed in (*rows["programme"], *rows["programme_earlier"]):
        return repeat.share >= 0.25
    same_costs = rows.filter(pl.col("cost") > 0, pl.col("cost") == pl.col("cost_earlier"))
    return repeat.share >= 0.5 and rows.height + same_costs.height >= 2


def _error(repeat: _Repeat, row: Row) -> AvertedError:
    extract = repeat.result.extract
    what = (
        f"seems to repeat {repeat.earlier.extract.file}, row {row['row_earlier']}, under another programme: both give "
        f"{row['units']:,.12g} {row['product']} in {row['place']} in {row['period']}."
    )
    remedy = f"{ONE_VERSION} {if_separate(extract.file)}"
    return extract.error(what, remedy, row["row"], row["programme"])
