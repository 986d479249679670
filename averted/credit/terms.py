"""What the rule of credit is given, apart from the deliveries, and the keys that its steps share."""

from dataclasses import dataclass, field

import polars as pl

from averted.schema.credit_tables import LOCKED_LASTING

ORGANISATION = ""
COUNTRY = ["programme", "iso3", "year"]
"""Each programme is credited by itself, in each country and year."""
NEED = [*COUNTRY, "need"]
DELIVERY = ["programme", "product", "iso3", "year", "area"]
"""Units with the same key get the same credit, whatever their period or their values of a breakdown."""


@dataclass(frozen=True)
class Terms:
    units: pl.DataFrame
    """Rows of `credit_terms`."""
    areas: pl.DataFrame
    """Rows of `area_factors`."""
    locked_lasting: pl.DataFrame = field(default_factory=LOCKED_LASTING.conform)


def pooled(rows: pl.DataFrame) -> pl.DataFrame:
    """As if they were all one programme's. No real one has an empty name."""
    return rows.with_columns(programme=pl.lit(ORGANISATION))


def total(values: pl.Expr) -> pl.Expr:
    """A sum whose last digits do not depend on the order of the rows."""
    return values.sort().sum()


def share_that_fits(room: pl.Expr, claimed: pl.Expr) -> pl.Expr:
    return pl.when(claimed > room.clip(0)).then(room.clip(0) / claimed).otherwise(1.0)
