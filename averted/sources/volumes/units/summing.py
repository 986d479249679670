"""Sums a file's rows by their chains, and checks each cost per unit against the product's usual range."""

import polars as pl

from averted.language.messages import message, stored
from averted.reference.amounts import UsualCost, usual_costs
from averted.reference.vocabulary import entry_for
from averted.schema.row import Row
from averted.sources.amounts.chains import Chain
from averted.sources.amounts.items import figure
from averted.sources.extraction.extract import Extract
from averted.sources.volumes.account import sum_or_null

from .converting import CHAIN_COLUMNS


def amounts_of(extract: Extract, kept: pl.DataFrame) -> list[Row]:
    """Rows of `distribution_amounts`. Those with an unusual cost are summed apart from the others of their name."""
    context = extract.context
    currency = context.settings.project.currency
    usual = {name: cost for name, cost in usual_costs(currency).items() if entry_for(name, context.units)}
    unchecked = [currency] if not usual and kept["cost"].count() else []
    if names := ", ".join((*unchecked, *kept["currency"].drop_nulls().unique().sort())):
        extract.note(
            "warning", f"has costs in {names}, which were not checked against the usual ones in dollars"
        )
    low, high = (
        pl.col("product").replace_strict(
            {name: cost.limits[end] for name, cost in usual.items()}, default=None, return_dtype=pl.Float64
        )
        for end in (0, 1)
    )
    each = pl.when(pl.col("cost") > 0, pl.col("units") > 0).then(pl.col("cost") / pl.col("units"))
    kept = kept.with_columns(
        doubt=pl.concat_str("doubt", "movement_doubt", separator=" ", ignore_nulls=True).replace("", None),
        is_dear=(each > high).fill_null(False),
        is_cheap=(each < low).fill_null(False),
    )
    groups = kept.group_by("product", *CHAIN_COLUMNS, "is_dear", "is_cheap", maintain_order=True).agg(
        *(sum_or_null(pl.col(name)) for name in ("quantity", "units", "cost")),
        rows=pl.len(),
        first_row=pl.col("row").min(),
    )
    found = groups.rename({"product_name": "name"}).to_dicts()
    for row in found:
        unit = context.units.get(row["product"], "item")
        row["file"] = extract.file
        row["chain"] = Chain(row["factor"], row["counts"], row["steps"]).in_words(row["quantity"], unit)
        if row["is_dear"] or row["is_cheap"]:
            row["cost_doubt"] = _cost_doubt(row, unit, currency, usual[row["product"]])
    if found and extract.doubts:
        found[0]["doubt"] = " ".join(filter(None, (found[0]["doubt"], *extract.doubts)))
    return found


def _cost_doubt(row: Row, unit: str, currency: str, usual: UsualCost) -> str:
    cause = (
        message("The quantities may count packs that were read as single units, or the cost may be wrong.")
        if row["is_dear"]
        else message(
            "The quantities may be multiplied by a pack that they do not count, or the cost may be wrong."
        )
    )
    price = stored(
        "One {unit} costs {number} {currency} here, and the usual range is {number_low} to {number_high} US dollars.",
        unit=unit,
        number=figure(row["cost"] / row["units"]),
        currency=currency,
        number_low=f"{usual.low:g}",
        number_high=f"{usual.high:g}",
    )
    return f"{price} {cause}"
