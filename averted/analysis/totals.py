"""Intervals of totals. Impacts are summed draw by draw: adding their bounds would overstate the spread."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from itertools import islice
from typing import TypeVar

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

T = TypeVar("T")

HELD_NUMBERS = 2_000_000
"""For each measure, the most draws of cells, and the most draws of running sums, that are held at a time."""
_COSTED = (DALYS, DEATHS)
_SUMS = (
    *(measure.total for measure in TOTALLED_MEASURES),
    *(f"{measure.name}_with_cost" for measure in _COSTED),
)
_KEY = {"of_programme": "programme", "of_year": "year"}
_GROUP = [*_KEY, "level", "member"]
_LEVELS = {
    "year": pl.lit(""),
    "product": pl.col("product"),
    "country": pl.col("iso3"),
    "region": pl.col("who_region"),
}


def total_intervals(
    impact: pl.DataFrame,
    periods: pl.DataFrame,
    coefficients: pl.DataFrame,
    inputs: pl.DataFrame,
    products: Mapping[str, ProductDefinition],
    convention: Convention,
    sampler: Sampler,
    threshold: float | None,
) -> Iterator[pl.DataFrame]:
    """Rows of `total_intervals`. `impact` is `impact_parts`, with regions, and `periods` is `period_parts`.

    The cells are drawn a year at a time. The sums of a total that spans years are kept until its last part.
    """
    draw = partial(_per_unit_draws, products=products, convention=convention, sampler=sampler)
    members = _members(impact, periods)
    groups = members.group_by(_GROUP).agg(
        cost=pl.col("compared_cost").sort().sum(),
        modelled=(pl.col("basis") != "imported").any(),
        parts=pl.len(),
    )
    groups = groups.filter("modelled").with_row_index("group")
    members = members.join(groups.select(*_GROUP, "group"), on=_GROUP, nulls_equal=True)
    running: dict[int, Array] = {}
    parts_left = groups["parts"].to_numpy().copy()
    for year, rows in _batches(members, sampler.draws):
        own_inputs = inputs.filter(year=year)
        for batch in _sums_by_block(rows, coefficients, partial(draw, inputs=own_inputs), sampler.draws):
            for group, parts, sums in batch:
                running[group] = running[group] + sums if group in running else sums
                parts_left[group] -= parts
            if whole := [group for group, _, _ in batch if not parts_left[group]]:
                drawn = np.stack([running.pop(group) for group in whole], axis=1)
                yield _intervals(groups[whole].rename(_KEY), drawn, threshold)


def _members(impact: pl.DataFrame, periods: pl.DataFrame) -> pl.DataFrame:
    """Each part once for each total that it is in. `of_programme` and `of_year` are the total's, and may be null."""
    whole = impact.filter(part="whole")
    yearly = [whole.with_columns(level=pl.lit(level), member=member) for level, member in _LEVELS.items()]
    yearly.append(impact.filter(pl.col("part").is_in(["area", "breakdown"])).with_columns(level="part"))
    rows = [
        *(each.with_columns(of_programme="programme", of_year="year") for each in yearly),
        periods.with_columns(
            of_programme=pl.when(pl.col("level") == "period").then("programme"),
            of_year=pl.lit(None, pl.Int32),
        ),
    ]
    kept = (*_GROUP, "programme", *CELL, "basis", "compared_cost", "^for_.*$")
    return pl.concat(each.select(kept) for each in rows)


def _batches(members: pl.DataFrame, draws: int) -> Iterator[tuple[int, pl.DataFrame]]:
    """A year's members, for as many programmes as leave room for the running sums of the totals that span countries."""
    spanning = members.filter(~pl.col("level").is_in(["country", "area", "organisation"]))
    sizes = spanning.group_by("programme").agg(sums=pl.struct("level", "member").n_unique())
    sizes = members.select("programme").unique().join(sizes, on="programme", how="left").sort("programme")
    batch = pl.col("sums").fill_null(0).cum_sum() // max(HELD_NUMBERS // draws, 1)
    rows = members.join(sizes.select("programme", batch=batch), on="programme")
    for some in rows.sort("batch", "year").partition_by("batch", "year"):
        yield some["year"][0], some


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
    modelled = cells.with_row_index("position").filter(pl.col("basis") != "imported").sort(CELL)
    for (name,), keys in modelled.partition_by("product", as_dict=True).items():
        product, positions = products[str(name)], keys["position"].to_numpy()
        run = partial(product.model.run, convention=convention)
        for chunk, result in DrawnCells(cells_of(product, inputs, keys), sampler).map(run):
            total = result.total
            for measure, array in draws.items():
                array[positions[chunk]] = getattr(total, measure.name)
    return draws


def _sums_by_block(
    members: pl.DataFrame,
    coefficients: pl.DataFrame,
    draw: Callable[[pl.DataFrame], dict[Measure, Array]],
    draws: int,
) -> Iterator[list[tuple[int, int, Array]]]:
    """Draws the members' cells a block at a time, and gives that block's sums for a few totals at a time."""
    cells = coefficients.join(members, on=CELL, how="semi").sort("iso3", "product").with_row_index("cell")
    members = members.join(cells.select(*CELL, "cell"), on=CELL).sort("group", "cell", "programme")
    size = max(HELD_NUMBERS // draws, 1)
    for start in range(0, cells.height, size):
        block = members.filter(pl.col("cell").is_between(start, start + size - 1))
        sums = _block_sums(block, start, draw(cells.slice(start, size)))
        yield from _batched(sums, max(CHUNK_NUMBERS // draws, 1))


def _block_sums(
    members: pl.DataFrame, start: int, per_unit: dict[Measure, Array]
) -> Iterator[tuple[int, int, Array]]:
    """For each total: how many of its parts are in this block, and their `_SUMS` by draws."""
    numbers, firsts = np.unique(members["group"].to_numpy(), return_index=True)
    cells = members["cell"].to_numpy()
    costed = {measure: members[f"{measure.weight}_with_cost"].to_numpy() for measure in _COSTED}
    units = {measure: members[measure.weight].to_numpy() for measure in TOTALLED_MEASURES}
    for group, rows in zip(numbers, np.split(np.arange(members.height), firsts[1:]), strict=False):
        # The unknown deaths of units without a cost would spoil the sum of those with one.
        with_cost = [(weights, rows[weights[rows] != 0], m) for m, weights in costed.items()]
        terms = [(units[m], rows, m) for m in TOTALLED_MEASURES] + with_cost
        yield (
            int(group),
            len(rows),
            np.array(
                [
                    np.einsum("i,ij->j", weights[at], per_unit[m][cells[at] - start])
                    for weights, at, m in terms
                ]
            ),
        )


def _intervals(groups: pl.DataFrame, sums: Array, threshold: float | None) -> pl.DataFrame:
    totals, columns = dict(zip(_SUMS, sums, strict=True)), {}
    for name, drawn in totals.items():
        columns[f"{name}_lower"], columns[f"{name}_upper"] = percentiles(drawn).T
    if threshold is not None:
        costs = groups["cost"].to_numpy()[:, np.newaxis]
        columns["chance_within_threshold"] = chance_within(costs, totals["dalys_with_cost"], threshold)
    return with_arrays(groups, columns)


def _batched(items: Iterator[T], size: int) -> Iterator[list[T]]:
    while batch := list(islice(items, size)):
        yield batch


def chance_within(cost: Array, dalys: Array, threshold: float) -> Array:
    """The share of draws, along the last axis, in which a DALY costs no more than the threshold."""
    return np.asarray(np.mean(cost <= threshold * dalys, axis=-1))
