"""Credits all programmes together, by calling the rule of credit on their deliveries as if they were one's."""

from dataclasses import dataclass

import polars as pl

from averted.models.core.impact import TOTALLED_MEASURES, Measure
from averted.models.core.reach import needs_before
from averted.schema.credit_tables import CREDITED_SHARES, LASTING_UNITS
from averted.schema.result_columns import CELL

from .rule import Credit, credit
from .terms import DELIVERY, Terms, pooled, share_that_fits, total

_PLACE = [*CELL, "area"]


@dataclass(frozen=True)
class JointCredit:
    shares: pl.DataFrame
    """Rows of `joint_shares`: the programmes' own rows, in the countries where they meet."""
    lasting: pl.DataFrame
    """Rows of `organisation_lasting_units`."""


def joint_credit(deliveries: pl.DataFrame, terms: Terms, own: Credit) -> JointCredit:
    """`own` is the credit of the same deliveries, programme by programme. Where they do not meet, it stands."""
    meets = pl.col("iso3").is_in(_where_programmes_meet(own.shares, terms.units))
    apart = own.lasting.filter(~meets)
    if (shares := own.shares.filter(meets)).is_empty():
        return JointCredit(CREDITED_SHARES.conform(), LASTING_UNITS.conform(apart))
    joint = credit(pooled(deliveries.filter(meets)), terms)
    per_unit = terms.units.join(shares, on=CELL, how="semi").group_by(CELL)
    rows = (
        shares.join(own.units.group_by(DELIVERY).agg(total(pl.col("units"))), on=DELIVERY, nulls_equal=True)
        .join(joint.shares, on=_PLACE, nulls_equal=True, suffix="_joint")
        .join(per_unit.agg(total(pl.col(m.per_unit)).alias(m.name) for m in TOTALLED_MEASURES), on=CELL)
    )
    for measure in TOTALLED_MEASURES:
        rows = _at_most_their_own(rows, measure)
    return JointCredit(CREDITED_SHARES.conform(rows), LASTING_UNITS.conform(apart, joint.lasting))


def _where_programmes_meet(shares: pl.DataFrame, terms: pl.DataFrame) -> list[str]:
    """The countries in which one programme's credit depends on a need that another serves, in any year."""
    shared = shares.filter(pl.col("programme").n_unique().over("iso3") > 1).select("programme", *CELL)
    served = shared.join(terms, on=CELL).select("programme", "iso3", "need", "after", "is_limited").unique()
    meeting = set()
    serving = {
        tuple(key): set(names) for *key, names in served.group_by("iso3", "need").agg("programme").rows()
    }
    for programme, iso3, need, after, is_limited in served.rows():
        needs = {need, *needs_before(need, after.split(";"))} if after else {need} if is_limited else ()
        if any(serving.get((iso3, each), set()) - {programme} for each in needs):
            meeting.add(iso3)
    return sorted(meeting)


def _at_most_their_own(rows: pl.DataFrame, measure: Measure) -> pl.DataFrame:
    """No units count for more in the organisation than in their programme, so that no period's total can.

    Together, some can count for more: those with no area, where another programme has covered the areas of low burden.
    That gain only makes up for losses: those of the same product and area, and then any in the country and year.
    """
    change, size = pl.col("change"), pl.col("units").clip(0) * pl.col(measure.name)
    rows = rows.with_columns(change=pl.col(f"{measure.weight}_joint") - pl.col(measure.weight))
    for group in (_PLACE, ["iso3", "year"]):
        gains, losses = (total((side * change * size).clip(0)).over(group) for side in (1, -1))
        made_up = (
            pl.when(change > 0).then(share_that_fits(losses, gains)).otherwise(share_that_fits(gains, losses))
        )
        rows = rows.with_columns(change * (1 - made_up))
    return rows.with_columns((pl.col(measure.weight) + change.clip(upper_bound=0)).clip(0))
