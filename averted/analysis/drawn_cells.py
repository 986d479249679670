"""Draws of a product's inputs, a few countries and years at a time."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import polars as pl
from numpy.typing import NDArray

from averted.models.core.daly import Values
from averted.models.core.model import Given
from averted.products.cells import Cells
from averted.products.distributions import Array, Distribution, Limits, fitted_to_interval

from .sampling import Sampler

# Arrays of this many numbers stay in the processor's cache, and bound the memory whatever the number of draws.
CHUNK_NUMBERS = 120_000

Positions = NDArray[np.int64]

_ESTIMATE = ["value", "lower", "upper", "distribution", "draw_group"]


@dataclass(frozen=True)
class _Input:
    """The distinct estimates of one input, and which of them each cell has."""

    estimates: list[tuple[float, float, float, str | None, str | None]]
    of_cell: Positions
    limits: Limits

    def draws(self, part: Positions, sampler: Sampler) -> Values:
        """Shaped (cells, draws), but with 1 along an axis where nothing varies, which saves the models that work."""
        used, of_cell = np.unique(self.of_cell[part], return_inverse=True)
        estimates = [self.estimates[index] for index in used]
        value, lower, upper = np.array([estimate[:3] for estimate in estimates]).T[:, :, np.newaxis]
        drawn = value
        if (lower < upper).any():
            drawn = np.repeat(value, sampler.draws, axis=1)
            fitted = []
            for row, (_, low, high, text, group) in enumerate(estimates):
                if low < high and text:
                    drawn[row] = sampler.quantiles(group, Distribution.from_text(text, self.limits))
                elif low < high:
                    fitted.append(row)
            if fitted:
                scores = np.array([sampler.scores(estimates[row][4]) for row in fitted])
                drawn[fitted] = fitted_to_interval(
                    scores, lower[fitted], value[fitted], upper[fitted], self.limits
                )
        result: Array = drawn if len(used) == 1 else drawn[of_cell]
        return result


def chunks(cells: Cells, sampler: Sampler) -> Iterator[tuple[slice, Given]]:
    """Each run of cells, with the draws of its inputs."""
    inputs = {name: _input(cells, name) for name in cells.rows}
    yield from _in_runs(inputs, np.arange(len(cells)), sampler)


def distinct_chunks(cells: Cells, sampler: Sampler) -> tuple[Iterator[tuple[slice, Given]], Positions]:
    """The same, but once for cells whose inputs are alike, as carried years are; and each cell's place in the runs."""
    inputs = {name: _input(cells, name) for name in cells.rows}
    signatures = np.array([np.zeros(len(cells), np.int64), *(each.of_cell for each in inputs.values())]).T
    _, firsts, alike = np.unique(signatures, axis=0, return_index=True, return_inverse=True)
    # Back in the order of countries, whose draws are then still at hand when they are next needed.
    order = np.argsort(firsts)
    return _in_runs(inputs, firsts[order], sampler), np.argsort(order)[alike]


def _in_runs(
    inputs: dict[str, _Input], positions: Positions, sampler: Sampler
) -> Iterator[tuple[slice, Given]]:
    size = max(CHUNK_NUMBERS // sampler.draws, 1)
    for start in range(0, len(positions), size):
        part = slice(start, min(start + size, len(positions)))
        yield part, Given({name: each.draws(positions[part], sampler) for name, each in inputs.items()})


def _input(cells: Cells, name: str) -> _Input:
    rows = cells.rows[name].with_columns(pl.col("lower", "upper").fill_null(pl.col("value")))
    distinct = rows.select(_ESTIMATE).unique(maintain_order=True)
    numbered = rows.join(distinct.with_row_index("estimate", offset=1), on=_ESTIMATE, nulls_equal=True)
    of_cell = np.zeros(len(cells), dtype=np.int64)
    of_cell[numbered["cell"].to_numpy()] = numbered["estimate"].to_numpy()
    parameter = cells.product.parameters.get(name)
    missing = (np.nan, np.nan, np.nan, None, None)
    return _Input([missing, *distinct.rows()], of_cell, parameter.limits if parameter else (0.0, np.inf))
