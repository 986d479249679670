"""Intervals of totals. Impacts are summed draw by draw: adding their bounds would overstate the spread."""

from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np
import polars as pl

from averted.models.core.daly import Convention
from averted.models.core.impact import DALYS, DEATHS, TOTALLED_MEASURES, Measure
from averted.products.cells import cells_of
from averted.products.distributions import Array
from averted.products.product import ProductDefinition
from averted.products.results import with_arrays
from averted.schema.result_columns import CELL

from .drawn_cells import CHUNK_NUMBERS, DrawnCells
from .sampling import Sampler, percentiles

_GROUP = ["programme", "year", "level", "member"]
_LEVELS = {
    "year": pl.lit(""),
    "product": pl.col("product"),
    "country": pl.col("iso3"),
    "region": pl.col("who_region"),
}


def total_intervals(
    impact: pl.DataFrame,
    coefficients: pl.DataFrame,
    inputs: pl.DataFrame,
    products: Mapping[str, ProductDefinition],
    convention: Convention,
    sampler: Sampler,
    threshold: float | None,
) -> Iterator[pl.DataFrame]:
    """Rows of `total_intervals`, a year at a time. `impact` is `annual_impact` with each country's region."""
    for (year,), rows in impact.partition_by("year", as_dict=True).items():
        cells = coefficients.join(rows, on=CELL, how="semi").sort(CELL).with_row_index("cell")
        draws = _per_unit_draws(cells, inputs.filter(pl.col("year") == year), products, convention, sampler)
        members = pl.concat(
            rows.with_columns(level=pl.lit(level), member=member) for level, member in _LEVELS.items()
        )
        yield from _summed(members.join(cells.select(*CELL, "cell"), on=CELL), draws, threshold)


def _per_unit_draws(
    cells: pl.DataFrame,
    inputs: pl.DataFrame,
    products: Mapping[str, ProductDefinition],
    convention: Convention,
    sampler: Sampler,
) -> dict[Measure, Array]:
    """For each measure, an array of cells by draws. An imported coefficient is the same in every draw."""
    draws = {
        measure: np.repeat(cells[measure.per_unit].to_numpy()[:, np.newaxis], sampler.draws, axis=1)
        for measure in TOTALLED_MEASURES
    }
    modelled = cells.filter(pl.col("basis") != "imported")
    for (name,), keys in modelled.partition_by("product", as_dict=True).items():
        product, positions = products[str(name)], keys["cell"].to_numpy()
        run = partial(product.model.run, convention=convention)
        for chunk, result in DrawnCells(cells_of(product, inputs, keys), sampler).map(run):
            total = result.total
            for measure, array in draws.items():
                array[positions[chunk]] = getattr(total, measure.name)
    return draws


def _summed(
    members: pl.DataFrame, draws: dict[Measure, Array], threshold: float | None
) -> Iterator[pl.DataFrame]:
    groups = (
        members.group_by(_GROUP)
        .agg(pl.col("cost").sum(), modelled=(pl.col("basis") != "imported").any())
        .filter("modelled")
        .with_row_index("group")
    )
    members = members.join(groups.select(*_GROUP, "group"), on=_GROUP).sort("group", "cell")
    bounds = np.searchsorted(members["group"].to_numpy(), np.arange(groups.height + 1))
    cells, units, costed = (members[name].to_numpy() for name in ("cell", "units", "units_with_cost"))

    def sums(chunk: range, weights: Array, per_unit: Array) -> Array:
        """For each total in the chunk, its draws: units times the draws per unit, added over its cells."""
        totals = []
        for group in chunk:
            rows = np.arange(bounds[group], bounds[group + 1])
            if weights is costed:  # Or the unknown deaths of units without a cost would spoil the sum.
                rows = rows[weights[rows] != 0]
            totals.append(np.einsum("i,ij->j", weights[rows], per_unit[cells[rows]]))
        return np.array(totals)

    size = max(CHUNK_NUMBERS // draws[DALYS].shape[1], 1)
    for start in range(0, groups.height, size):
        some = groups.slice(start, size)
        chunk = range(start, start + some.height)
        totals = {measure.total: sums(chunk, units, per_unit) for measure, per_unit in draws.items()}
        totals |= {
            f"{measure.name}_with_cost": sums(chunk, costed, draws[measure]) for measure in (DALYS, DEATHS)
        }
        columns: dict[str, Array] = {}
        for name, drawn in totals.items():
            columns[f"{name}_lower"], columns[f"{name}_upper"] = percentiles(drawn).T
        if threshold is not None:
            costs = some["cost"].to_numpy()[:, np.newaxis]
            columns["chance_within_threshold"] = chance_within(costs, totals["dalys_with_cost"], threshold)
        yield with_arrays(some, columns)


def chance_within(cost: Array, dalys: Array, threshold: float) -> Array:
    """The share of draws, along the last axis, in which a DALY costs no more than the threshold."""
    return np.asarray(np.mean(cost <= threshold * dalys, axis=-1))
