"""Intervals of totals. Impacts are summed draw by draw: adding their bounds would overstate the spread."""

from collections.abc import Iterator, Mapping

import numpy as np
import polars as pl

from averted.models.core.daly import Convention
from averted.products.cells import cells_of
from averted.products.distributions import Array
from averted.products.portfolio import Product
from averted.products.results import with_arrays

from .drawn_cells import CHUNK_NUMBERS, chunks
from .intervals import MEASURES
from .sampling import Sampler, percentiles

_CELL = ["product", "iso3", "year"]
_GROUP = ["programme", "year", "level", "member"]
_LEVELS = {
    "year": pl.lit(""),
    "product": pl.col("product"),
    "country": pl.col("iso3"),
    "region": pl.col("who_region"),
}
_TOTAL_OF = {"deaths": "deaths_averted", "dalys": "dalys_averted"}


def total_intervals(
    impact: pl.DataFrame,
    coefficients: pl.DataFrame,
    inputs: pl.DataFrame,
    products: Mapping[str, Product],
    convention: Convention,
    sampler: Sampler,
    threshold: float | None,
) -> Iterator[pl.DataFrame]:
    """Rows of `total_intervals`, a year at a time. `impact` is `annual_impact` with each country's region."""
    for (year,), rows in impact.partition_by("year", as_dict=True).items():
        cells = coefficients.join(rows, on=_CELL, how="semi").sort(_CELL).with_row_index("cell")
        draws = _per_unit_draws(cells, inputs.filter(pl.col("year") == year), products, convention, sampler)
        members = pl.concat(
            rows.with_columns(level=pl.lit(level), member=member) for level, member in _LEVELS.items()
        )
        yield from _summed(members.join(cells.select(*_CELL, "cell"), on=_CELL), draws, threshold)


def _per_unit_draws(
    cells: pl.DataFrame,
    inputs: pl.DataFrame,
    products: Mapping[str, Product],
    convention: Convention,
    sampler: Sampler,
) -> dict[str, Array]:
    """For each measure, an array of cells by draws. An imported coefficient is the same in every draw."""
    draws = {
        measure: np.repeat(cells[f"{measure}_per_unit"].to_numpy()[:, np.newaxis], sampler.draws, axis=1)
        for measure in MEASURES
    }
    for (name,), modelled in (
        cells.filter(pl.col("basis") != "imported").partition_by("product", as_dict=True).items()
    ):
        product = products[str(name)]
        positions = modelled["cell"].to_numpy()
        for part, x in chunks(cells_of(product, inputs.join(modelled, on=_CELL, how="semi")), sampler):
            total = product.model.run(x, convention).total
            for measure, array in draws.items():
                array[positions[part]] = getattr(total, measure)
    return draws


def _summed(
    members: pl.DataFrame, draws: dict[str, Array], threshold: float | None
) -> Iterator[pl.DataFrame]:
    from scipy.sparse import csr_array

    groups = (
        members.group_by(_GROUP)
        .agg(pl.col("cost").sum(), modelled=(pl.col("basis") != "imported").any())
        .filter("modelled")
        .with_row_index("group")
    )
    members = members.join(groups.select(*_GROUP, "group"), on=_GROUP).sort("group", "cell")
    cell_count, draw_count = draws["dalys"].shape
    where = (members["group"].to_numpy(), members["cell"].to_numpy())
    units, costed = (
        csr_array((members[name].to_numpy(), where), shape=(groups.height, cell_count))
        for name in ("units", "units_with_cost")
    )
    costed.eliminate_zeros()  # Or the unknown deaths of units without a cost would spoil the sum.

    size = max(CHUNK_NUMBERS // draw_count, 1)
    for start in range(0, groups.height, size):
        part, some = slice(start, start + size), groups.slice(start, size)
        columns: dict[str, Array] = {}
        for measure, per_unit in draws.items():
            name = _TOTAL_OF.get(measure, measure)
            columns[f"{name}_lower"], columns[f"{name}_upper"] = percentiles(units[part] @ per_unit).T
        dalys_with_cost = costed[part] @ draws["dalys"]
        columns["dalys_with_cost_lower"], columns["dalys_with_cost_upper"] = percentiles(dalys_with_cost).T
        deaths_with_cost = percentiles(costed[part] @ draws["deaths"])
        columns["deaths_with_cost_lower"], columns["deaths_with_cost_upper"] = deaths_with_cost.T
        if threshold is not None:
            columns["chance_within_threshold"] = chance_within(
                some["cost"].to_numpy()[:, np.newaxis], dalys_with_cost, threshold
            )
        yield with_arrays(some, columns)


def chance_within(cost: Array, dalys: Array, threshold: float) -> Array:
    """The share of draws, along the last axis, in which a DALY costs no more than the threshold."""
    return np.asarray(np.mean(cost <= threshold * dalys, axis=-1))
