"""95% intervals of coefficients, of other outcomes and of national impact."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping
from typing import TypeVar

import numpy as np
import polars as pl

from averted.models.core.daly import Convention, Values
from averted.models.core.impact import TOTALLED_MEASURES
from averted.models.core.model import Inputs
from averted.models.mass_treatment import national_dalys
from averted.products.cells import Cells
from averted.products.distributions import Array
from averted.products.results import with_arrays

from .drawn_cells import DrawnCells
from .sampling import Sampler, percentiles

Key = TypeVar("Key", bound=Hashable)


def coefficient_intervals(cells: Cells, convention: Convention, sampler: Sampler) -> list[pl.DataFrame]:
    """Rows in the layout of the `intervals.*` tables: for the whole coefficient, and for each stratum."""
    model = cells.product.model

    def results(x: Inputs) -> dict[tuple[str | None, str], Values]:
        outcome = model.run(x, convention)
        total = outcome.total
        found: dict[tuple[str | None, str], Values] = {
            (None, measure.name): getattr(total, measure.name) for measure in TOTALLED_MEASURES
        }
        found.update({(stratum.name, "dalys"): stratum.impact.dalys for stratum in outcome.strata})
        return found

    columns: dict[str | None, dict[str, Array]] = defaultdict(dict)
    for (stratum, measure), bounds in _bounds(cells, sampler, results).items():
        columns[stratum] |= {
            f"{measure}_per_unit_lower": bounds[:, 0],
            f"{measure}_per_unit_upper": bounds[:, 1],
        }
    return [
        with_arrays(cells.keys, arrays).with_columns(
            product=pl.lit(cells.product.name), stratum=pl.lit(stratum)
        )
        for stratum, arrays in columns.items()
    ]


def other_outcomes(cells: Cells, convention: Convention, sampler: Sampler) -> list[pl.DataFrame]:
    """Rows of `other_outcomes`, with their intervals if there are draws."""
    model = cells.product.model
    points = model.net_other_outcomes(cells.inputs, convention) if len(cells) else {}
    bounds = (
        _bounds(cells, sampler, lambda x: model.net_other_outcomes(x, convention))
        if points and sampler.draws
        else {}
    )
    parts = []
    for outcome, values in points.items():
        lower, upper = bounds[outcome].T if bounds else (np.nan, np.nan)
        columns = {"per_unit": values, "per_unit_lower": lower, "per_unit_upper": upper}
        rows = with_arrays(cells.keys, columns | {"product": cells.product.name, "outcome": outcome})
        parts.append(rows.drop_nulls("per_unit"))
    return parts


def national_intervals(cells: Cells, sampler: Sampler) -> pl.DataFrame:
    model = cells.product.model

    def results(x: Inputs) -> dict[str, Values]:
        return {"dalys": np.where(model.not_endemic(x), 0.0, national_dalys(model.disease, x))}

    bounds = _bounds(cells, sampler, results)["dalys"]
    # An upper bound is infinite where more than one draw in forty cures everyone.
    bounds[np.isinf(bounds)] = np.nan
    return with_arrays(cells.keys, {"dalys_averted_lower": bounds[:, 0], "dalys_averted_upper": bounds[:, 1]})


def _bounds(
    cells: Cells, sampler: Sampler, results: Callable[[Inputs], Mapping[Key, Values]]
) -> dict[Key, Array]:
    found: dict[Key, Array] = defaultdict(lambda: np.full((len(cells), 2), np.nan))
    drawn = DrawnCells(cells, sampler)
    distinct, place_of_cell = drawn.distinct()

    def bounds_in(x: Inputs) -> dict[Key, Array]:
        return {key: percentiles(np.atleast_2d(draws)) for key, draws in results(x).items()}

    for chunk, bounds in drawn.map(bounds_in, distinct):
        for key, ends in bounds.items():
            found[key][chunk] = ends
    return {key: ends[place_of_cell] for key, ends in found.items()}
