"""The terms on which a stored release credited its units."""

from collections.abc import Collection

import polars as pl

from averted.credit.terms import COUNTRY, Terms, pooled
from averted.schema.credit_tables import LOCKED_LASTING

from .catalog import StoredRelease
from .tables import read_as_today


def terms_of(release: StoredRelease) -> Terms:
    locked = read_as_today(release, "locked_years")["year"].unique().to_list()
    units, areas = (read_as_today(release, name) for name in ("credit_terms", "area_factors"))
    return Terms(units, areas, lasting_in(release, locked))


def lasting_in(release: StoredRelease, years: Collection[int]) -> pl.DataFrame:
    """Rows of `locked_lasting`: the programmes' own, and the organisation's for the years that it has a total for."""
    in_years = pl.col("year").is_in(list(years))
    own, joint, credited = (
        read_as_today(release, name, in_years)
        for name in ("lasting_units", "organisation_lasting_units", "annual_impact")
    )
    totalled = (
        pl.col("year")
        .cast(pl.String)
        .is_in(read_as_today(release, "organisation_totals")["period"].to_list())
    )
    return pl.concat([as_locked(own, credited), as_locked(pooled(joint), pooled(credited.filter(totalled)))])


def as_locked(lasting: pl.DataFrame, credited: pl.DataFrame) -> pl.DataFrame:
    """Each programme, country and year of `credited` gets a row, even if none of its units lasted."""
    return LOCKED_LASTING.conform(credited.select(COUNTRY).unique().join(lasting, on=COUNTRY, how="left"))
