"""All that the rule of credit gives a project: for each programme, for its named periods, and for all together."""

from collections.abc import Mapping

import polars as pl

from averted.reference.days import Days

from .organisation import joint_credit
from .periods import in_periods
from .rule import Credit
from .terms import Terms


def credit_tables(
    deliveries: pl.DataFrame, terms: Terms, own: Credit, periods: Mapping[str, Days], *, by_area: bool
) -> dict[str, pl.DataFrame]:
    """By name. `own` is the credit of the deliveries on these terms, and `by_area` says whether areas are enabled."""
    joint = joint_credit(deliveries, terms, own)
    basis = pl.col("area_basis").fill_null("national") if by_area else None
    return {
        "net_units": own.units,
        "period_units": in_periods(deliveries, own.units, periods),
        "credited_shares": own.shares.with_columns(area_basis=basis),
        "credited_contents": own.contents,
        "lasting_units": own.lasting,
        "joint_shares": joint.shares,
        "organisation_lasting_units": joint.lasting,
    }
