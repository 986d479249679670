"""The sensitivity of any coefficient of a release, worked out from the inputs and settings that it records."""

import polars as pl
from duckdb import DuckDBPyConnection

from ..lookup import Coefficient, Row, release_settings
from ..method import convention_from
from ..products.cells import cells_of
from ..products.portfolio import load_products
from ..registry.coefficient_tables import COEFFICIENT_INPUTS
from .sampling import Sampler
from .sensitivity import product_sensitivity


def coefficient_sensitivity(database: DuckDBPyConnection, coefficient: Coefficient) -> list[Row]:
    """Rows as in the `sensitivity` table, which holds only the coefficients that a programme uses."""
    settings = release_settings(database)
    product = load_products(settings["products"])[coefficient.row["product"]]
    cells = cells_of(product, pl.DataFrame(coefficient.inputs, schema=COEFFICIENT_INPUTS.schema))
    sampler = Sampler(settings["uncertainty"]["seed"], settings["uncertainty"]["draws"])
    parts = product_sensitivity(cells, convention_from(settings["method"]), sampler)
    return [row for part in parts for row in part.to_dicts()]
