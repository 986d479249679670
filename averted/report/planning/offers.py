"""What can be bought: each coefficient, with its unit cost and the burden that is there to avert."""

from importlib.resources import files

import polars as pl
from duckdb import DuckDBPyConnection


def offers(database: DuckDBPyConnection) -> pl.DataFrame:
    """The rows of `coefficients`, with the further columns of offers.sql."""
    return pl.DataFrame(database.sql(files(__package__).joinpath("offers.sql").read_text(encoding="utf-8")))
