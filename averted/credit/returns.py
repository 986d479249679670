"""Takes returns off deliveries once, at the finest grain, so that every total is a sum of the same rows."""

import polars as pl

from averted.schema.source_tables import ROUNDING_ERROR

from .terms import DELIVERY, share_that_fits, total

_UNKNOWN = pl.selectors.by_name("is_cost_unknown", require_all=False)
HAS_UNKNOWN_COST = _UNKNOWN.any()
"""Deliveries have that column only if some of their costs are in other currencies."""


def net_of_returns(deliveries: pl.DataFrame) -> pl.DataFrame:
    """Rows of `net_units`, from those of `source.distribution`.

    A return with no cost comes off the units that have none, and then off those that have one.
    """
    units, cost = pl.col("units"), pl.col("cost")
    rows = (
        deliveries.lazy()
        .group_by(*DELIVERY, "breakdowns")
        .agg(
            net_sum(units),
            net_sum(cost),
            HAS_UNKNOWN_COST,
            with_cost=total(pl.when(cost.is_not_null()).then(units)),
        )
        .with_columns(with_cost=pl.col("with_cost").clip(units.clip(upper_bound=0), units.clip(0)))
        .with_columns(without_cost=units - pl.col("with_cost"))
        .collect()
    )
    moved = _unmatched("with_cost") - _unmatched("without_cost") if (rows["units"] < 0).any() else 0.0
    return rows.select(
        *DELIVERY,
        *("breakdowns", "units", "cost", _UNKNOWN),
        units_with_given_cost=pl.col("with_cost") - moved,
        units_without_cost=pl.col("without_cost") + moved,
    )


def net_sum(values: pl.Expr) -> pl.Expr:
    """Zero where only the rounding of the rows is left, and null where there are no values."""
    net = total(values)
    is_zero = net.abs() <= ROUNDING_ERROR * values.abs().sum()
    return pl.when(values.count() > 0).then(pl.when(~is_zero).then(net).otherwise(0.0))


def _unmatched(kind: str) -> pl.Expr:
    """Of a return under a value of a breakdown that delivered less: what the others' units of its kind cannot bear."""
    returned, delivered = pl.col(kind).clip(upper_bound=0), pl.col(kind).clip(0)
    return returned * (1 - share_that_fits(total(delivered).over(DELIVERY), -total(returned).over(DELIVERY)))
