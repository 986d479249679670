"""An offer is something that a planner can buy: a coefficient, with its unit cost and the burden that is there to avert."""

from importlib.resources import files

import polars as pl
from duckdb import DuckDBPyConnection

from averted.project.database import literal
from averted.reference.indicators import indicators_with
from averted.releases.lookup import release_settings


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
