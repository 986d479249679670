"""Shares the net units out to named periods. They keep the credit of the year in which they are booked."""

from collections.abc import Mapping

import polars as pl

from averted.reference.days import Days, days_of
from averted.schema.credit_tables import PERIOD_UNITS

from .returns import HAS_UNKNOWN_COST, net_sum
from .terms import DELIVERY, total

_GRAIN = [*DELIVERY, "breakdowns"]
_SHARED = ("units", "cost", "units_with_given_cost")


def in_periods(deliveries: pl.DataFrame, units: pl.DataFrame, periods: Mapping[str, Days]) -> pl.DataFrame:
    """Rows of `period_units`. `units` are the `net_units` of these rows of `source.distribution`.

    A row counts by the share of its days that lie in the period, so periods that tile the years add up to them.
    """
    if not periods:
        return PERIOD_UNITS.conform()
    costed = _with_costed_units(deliveries, units)
    rows = pl.concat(
        costed.with_columns(share=share_of_days(costed["period"], days), period=pl.lit(name))
        for name, days in periods.items()
    ).filter(pl.col("share") > 0)
    return (
        rows.group_by(*_GRAIN, "period")
        .agg(HAS_UNKNOWN_COST, *(net_sum(pl.col(name) * pl.col("share")) for name in _SHARED))
        .with_columns(units_without_cost=pl.col("units") - pl.col("units_with_given_cost"))
    )


def share_of_days(reported: pl.Series, period: Days) -> pl.Series:
    """For each row's own period, the share of its days that lie in this one."""
    shares = {label: days_of(label).share_in(period) for label in reported.unique()}
    return reported.replace_strict(shares, default=None, return_dtype=pl.Float64)


def _with_costed_units(deliveries: pl.DataFrame, units: pl.DataFrame) -> pl.DataFrame:
    """A return with no cost can come off units that have one. It does so in the period of the return."""
    given = pl.when(pl.col("cost").is_not_null()).then("units").otherwise(0.0)
    returned = pl.col("units").clip(upper_bound=0)
    moved = (pl.col("net") - total(given).over(_GRAIN)) / total(returned).over(_GRAIN).replace(0, None)
    net = units.select(*_GRAIN, net="units_with_given_cost")
    return deliveries.join(net, on=_GRAIN, nulls_equal=True).with_columns(
        units_with_given_cost=given + returned * moved.fill_null(0.0)
    )
