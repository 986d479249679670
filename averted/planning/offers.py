"""An offer is something that a planner can buy: a coefficient, with its unit cost and the burden that is there to avert."""

from importlib.resources import files

import polars as pl
from duckdb import DuckDBPyConnection

from averted.credit.curves import with_curves
from averted.credit.terms import Terms
from averted.errors import AvertedError, Problem
from averted.language.messages import message
from averted.project.database import literal
from averted.reference.indicators import indicators_with
from averted.releases.lookup import AREAS_REMEDY, release_settings
from averted.schema.result_columns import CELL


def offers(database: DuckDBPyConnection) -> pl.DataFrame:
    """The rows of `coefficients`, with the further columns of offers.sql."""
    # A release does not publish what each indicator measures, so that is passed in with the query.
    indicators = indicators_with(release_settings(database)["diseases"]).values()
    rows = ", ".join(
        f"({', '.join(map(literal, (each.name, each.disease or '', each.measure, each.ages)))})"
        for each in indicators
        if each.measure
    )
    steps = files(__package__).joinpath("offers.sql").read_text(encoding="utf-8")
    return pl.DataFrame(
        database.sql(f"with indicator_rules (indicator, disease, measure, ages) as (values {rows}),\n{steps}")
    )


def by_area(database: DuckDBPyConnection, national: pl.DataFrame) -> pl.DataFrame:
    """The same offers for each known area. One whose share of the need is unknown keeps the country's burden."""
    factors = database.sql(
        "select product, iso3, year, area, relative_burden, share_of_need, basis as area_basis from area_factors"
    )
    rows = national.drop("area").join(pl.DataFrame(factors), on=CELL)
    if rows.is_empty():
        raise AvertedError(Problem("None of these countries has areas.", AREAS_REMEDY))
    share = pl.col("share_of_need").fill_null(1.0)
    return rows.with_columns(
        units_at_burden=pl.col("units_at_burden") * share,
        burden=pl.col("burden") * share * pl.col("relative_burden"),
        limit_is_loose=pl.col("limit_is_loose").fill_null(False) | pl.col("share_of_need").is_null(),
    )


def offer_terms(database: DuckDBPyConnection) -> Terms:
    units, areas = (pl.DataFrame(database.sql(f"from {name}")) for name in ("credit_terms", "area_factors"))
    return Terms(units, areas)


def with_credit(found: pl.DataFrame, terms: Terms) -> pl.DataFrame:
    """Adds each offer's curve. Where its units are limited, its burden is the need that nobody meets yet."""
    rows = with_curves(found, terms)
    is_limited, unmet = pl.col("units_at_full_coverage").is_not_null(), pl.col("share_not_covered")
    limits = {
        "burden": 100 * unmet,
        "burden_measure": pl.lit(message("percent of its need not yet covered")),
        "units_at_burden": pl.col("units_at_full_coverage") * unmet,
        "limit_is_loose": pl.col("limit_is_loose").fill_null(False),
    }
    return rows.with_columns(
        pl.when(is_limited).then(value).otherwise(name).alias(name) for name, value in limits.items()
    )
