"""Runs a published coefficient's model again with some inputs changed."""

import math
from collections.abc import Mapping

import numpy as np
import polars as pl
from duckdb import DuckDBPyConnection
from numpy.typing import ArrayLike

from averted.errors import AvertedError, Problem
from averted.models.core.daly import convention_from
from averted.models.core.model import InputValues
from averted.models.mass_treatment import BORROWED_INPUT
from averted.products.cells import cells_of
from averted.products.portfolio import load_products
from averted.releases.lookup import find_coefficient, release_settings
from averted.schema.coefficient_tables import COEFFICIENT_INPUTS

from .models import Results, checked, run_product


def what_if(
    database: DuckDBPyConnection, name: str, country: str, year: int, changes: Mapping[str, ArrayLike]
) -> Results:
    found, settings = find_coefficient(database, name, country, year), release_settings(database)
    subject = f"The coefficient of {found.row['product']} in {found.country}, {year},"
    if found.row["basis"] == "imported":
        raise AvertedError(Problem(f"{subject} is imported.", "It has no model to run."))
    product, convention = (
        load_products(settings["products"])[found.row["product"]],
        convention_from(settings["method"]),
    )
    cells = cells_of(product, pl.DataFrame(found.inputs, schema=COEFFICIENT_INPUTS.schema))
    published = InputValues({key: np.asarray(values)[0] for key, values in cells.inputs.items()})
    if changes and BORROWED_INPUT in published:
        remedy = "Its model has no inputs to change. Give them all to `averted.run_model`."
        raise AvertedError(Problem(f"{subject} is borrowed whole from other countries.", remedy))

    again = run_product(product, published, {}, convention)["dalys_per_unit"]
    if not math.isclose(again, found.row["dalys_per_unit"], rel_tol=1e-9):
        remedy = "Use the version that the table `release` names or, for a locked year, the release that it is locked to."
        raise AvertedError(
            Problem(f"{subject} does not follow from this release's method and this version.", remedy)
        )
    return run_product(
        product, InputValues({**published, **checked(changes, product.parameters)}), changes, convention
    )
