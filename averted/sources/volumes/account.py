"""Accounts for every quantity and cost in a file. What was read is taken from the sheet, not from the reader's rows."""

from collections.abc import Mapping, Sequence

import polars as pl

from averted.language.messages import stored
from averted.sources.extraction.extract import Extract
from averted.sources.extraction.numbers import parse_numbers
from averted.sources.extraction.stray_rows import REPEATED_HEADER
from averted.sources.files.sheet import trimmed

from .currencies import without_currency_sign
from .merged_cells import MergedFigures
from .quantities import without_footnote_mark

_TWO_READINGS = r"^\D*\d{1,3}[.,]\d{3}\D*$"


def figures_in_sheet(
    extract: Extract, quantities: Sequence[str], cost: str | None, merged: MergedFigures
) -> pl.DataFrame:
    """One row per `row` and `cell` below the header, with its `amount` and its row's `cost_amount`.

    A cell that holds no number has no amount. The reader refuses it, unless it sets the row aside.
    """
    currency = extract.context.settings.project.currency
    cells = {cell: cell for cell in (*quantities, *filter(None, [cost]))}
    blocks = [
        block.select("row", pl.selectors.by_name(*cells, require_all=False))
        for block in extract.sheet.blocks()
    ]
    grid = pl.concat(
        [pl.DataFrame(schema={"row": pl.Int32} | dict.fromkeys(cells, pl.String)), *blocks], how="diagonal"
    )
    grid = grid.filter(pl.col("row") > extract.header.row).with_columns(trimmed(pl.col(pl.String)))
    for dropped in extract.dropped:
        grid = grid.join(dropped.filter(reason=REPEATED_HEADER), on="row", how="anti", maintain_order="left")
    grid = merged.filled(grid, cells).with_columns(cost_text=cost or pl.lit(None, pl.String))
    figures = grid.unpivot(
        list(quantities), index=["row", "cost_text"], variable_name="cell", value_name="text"
    )
    return figures.with_columns(
        amount=_numbers(extract, figures.select(cell=without_footnote_mark(pl.col("text")))),
        cost_amount=_numbers(
            extract, figures.select(cell=without_currency_sign(pl.col("cost_text"), currency))
        ),
    )


def account_for_columns(extract: Extract, reasons: Mapping[str, str]) -> None:
    """Adds the figures of columns that are not read, each set aside for its reason."""
    if not reasons or extract.figures is None:
        return
    figures = figures_in_sheet(extract, list(reasons), None, MergedFigures())
    labels = {
        cell: stored(
            'is in the column "{label}", which {words}', label=extract.header.others[cell], words=reason
        )
        for cell, reason in reasons.items()
    }
    extract.unread_figures = figures.with_columns(reason=pl.col("cell").replace_strict(labels))


def totals_read(extract: Extract, kept: pl.DataFrame) -> tuple[float, float | None]:
    """The sums of a file's quantities and costs. Where 1.234 has two readings, it is read as the reader did."""
    figures = pl.concat(
        [each for each in (extract.figures, extract.unread_figures) if each is not None], how="diagonal"
    )
    both = figures.join(kept.select("row", "cell", "quantity", "given_cost"), on=["row", "cell"], how="left")

    def total(text: str, own: str, readers: str) -> pl.Expr:
        value = pl.when(pl.col(text).str.contains(_TWO_READINGS)).then(pl.coalesce(readers, own))
        return sum_or_null(value.otherwise(pl.coalesce(own, readers))).alias(own)

    quantity, cost = both.select(
        total("text", "amount", "quantity"), total("cost_text", "cost_amount", "given_cost")
    ).row(0)
    return quantity or 0.0, cost


def parts_of(extract: Extract, kept: pl.DataFrame) -> list[pl.DataFrame]:
    """Rows of `distribution_parts`."""
    figures, dropped, unread_cost = extract.figures, extract.dropped, extract.unread_cost
    assert figures is not None
    counts = {"rows": pl.len(), "first_row": pl.col("row").min()}
    parts = [
        kept.group_by("product", "iso3", "year").agg(
            **counts,
            quantity=sum_or_null(pl.col("quantity")),
            units=sum_or_null(pl.col("units")),
            cost=sum_or_null(pl.col("cost")),
        )
    ]
    if unread_cost:
        costs = figures.drop_nulls("cost_amount").group_by(reason=pl.lit(unread_cost))
        parts.append(costs.agg(**counts, quantity=pl.lit(0.0), cost=sum_or_null(pl.col("cost_amount"))))
        figures = figures.with_columns(cost_amount=pl.lit(None, pl.Float64))
    if extract.unread_figures is not None:
        unread = extract.unread_figures.drop_nulls("amount").group_by("reason")
        parts.append(unread.agg(**counts, quantity=sum_or_null(pl.col("amount"))))
    if dropped:
        gone = pl.concat(dropped)
        whole_rows = figures.join(gone.filter(pl.col("cell").is_null()).drop("cell"), on="row")
        set_aside = pl.concat([whole_rows, figures.join(gone, on=["row", "cell"])])
        parts.append(
            set_aside.filter(pl.col("amount").is_not_null() | pl.col("cost_amount").is_not_null())
            .group_by("reason")
            .agg(
                **counts,
                quantity=sum_or_null(pl.col("amount")).fill_null(0),
                cost=sum_or_null(pl.col("cost_amount")),
            )
        )
    return parts


def _numbers(extract: Extract, cells: pl.DataFrame) -> pl.Series:
    cells, separator = cells.with_columns(is_count=True), extract.sheet.separator
    parsed = parse_numbers(cells, separator, extract.options.decimal)
    values = parsed["value"]
    for mark in (",." if separator == ";" else ".,") if parsed["fault"].count() else "":
        values = values.fill_null(parse_numbers(cells, separator, mark)["value"])
    return values


def sum_or_null(values: pl.Expr) -> pl.Expr:
    """Null if there are none. The values are sorted, so that the last digit is the same in every run."""
    return pl.when(values.count() > 0).then(values.sort().sum())
