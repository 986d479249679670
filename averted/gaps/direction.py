"""Which way a missing file moves a product's result. It is found by running the model on other values of the inputs."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product

import numpy as np
import polars as pl
from numpy.typing import NDArray

from averted.models.core.daly import Convention
from averted.models.core.model import Inputs, Model, changed
from averted.models.core.reach import needs_before
from averted.products.cells import Cells
from averted.products.reach import reach_columns
from averted.reference.indicators import Indicator

_NEARLY_ZERO = 1e-12
_TRIED = {True: (_NEARLY_ZERO, 0.01, 0.5, 0.999), False: (_NEARLY_ZERO, 1.0, 1e9)}
"""Values from one end of an input's range to the other: for a share, and for anything else."""
_MOST_INPUTS = 3
_OF_THE_NEED = ("served_per_unit", "need_size", "share_using", "years_lasting")


def directions(
    cells: Cells, inputs: pl.DataFrame, indicators: Mapping[str, Indicator], convention: Convention
) -> pl.DataFrame:
    """Adds `direction` to the rows of one product, for one file. Each names a cell and an `input` that it would change."""
    model, x = cells.product.model, cells.inputs
    names = inputs["input"].unique().sort().to_list()
    # Mass treatment's result can come from another year's or country's inputs, which are not among these.
    if model.mass_treatment or len(names) > _MOST_INPUTS:
        return inputs.with_columns(direction=pl.lit("either"))
    keys = cells.keys.with_row_index()
    concerned = {
        name: np.isin(keys["index"], keys.join(inputs.filter(input=name), on=["iso3", "year"])["index"])
        for name in names
    }

    def with_values(values: Sequence[float]) -> NDArray[np.float64]:
        tried = {name: np.where(concerned[name], v, x[name]) for name, v in zip(names, values, strict=True)}
        return _outcome(model, changed(x, **tried), convention, len(cells))

    now = _outcome(model, x, convention, len(cells))
    ranges = (_TRIED[indicators[name].kind == "share"] for name in names)
    others = np.array([with_values(values) for values in product(*ranges)])
    is_same = np.isclose(others, now, rtol=1e-9, atol=0, equal_nan=True)
    keeps_need = is_same[:, 1:].all(axis=(0, 1))
    direction = np.select(
        [
            is_same.all(axis=(0, 1)),
            keeps_need & (is_same[:, 0] | (now[0] < others[:, 0])).all(axis=0),
            keeps_need & (is_same[:, 0] | (now[0] > others[:, 0])).all(axis=0),
        ],
        ["same", "lower", "higher"],
        "either",
    )
    # The first values that were tried are all nearly zero.
    as_zero = is_same[0].all(axis=0) & np.isin(direction, ["lower", "higher"])
    found = cells.keys.with_columns(direction=direction, as_zero=as_zero)
    was_zero = pl.col("as_zero") & (pl.col("instead") == "nothing")
    return inputs.join(found, on=["iso3", "year"]).with_columns(
        instead=pl.when(was_zero).then(pl.lit("zero")).otherwise("instead")
    )


def _outcome(model: Model, x: Inputs, convention: Convention, count: int) -> NDArray[np.float64]:
    """A row of DALYs per unit, and rows of the figures by which units are held to their need."""
    with np.errstate(all="ignore"):
        whole, parts = reach_columns(model, x, convention)
        needs = (each[name] for each in (whole, *parts.values()) for name in _OF_THE_NEED if name in each)
        figures = [model.run(x, convention).total.dalys, *needs]
    return np.array([np.broadcast_to(each, count) for each in figures], dtype=np.float64)


def through_credit(found: pl.DataFrame, valued: pl.DataFrame, products: pl.DataFrame) -> pl.DataFrame:
    """Rows for the cells of `valued` that a file changes only because they share their credit with one of `found`."""
    moved = found.filter(pl.col("direction") != "same")
    sharing = pl.DataFrame(list(_sharing(products)), {"product": pl.String, "input": pl.String}, orient="row")
    # Units last, so the other product's may be of any year.
    causes = moved.select("file", "remedy", "iso3", input="product").unique()
    rows = valued.join(sharing.unique(), on="product").join(causes, on=["input", "iso3"])
    rows = rows.join(moved, on=["file", "product", "iso3", "year"], how="anti")
    return rows.with_columns(instead=pl.lit("credit"), direction=pl.lit("either"))


def _sharing(products: pl.DataFrame) -> Iterator[tuple[str, str]]:
    """Each product, with another that meets the same need or is credited before it."""
    needs = {row["product"]: (row["need"], row["after"]) for row in products.to_dicts()}
    opened = [
        (name, *needs[content])
        for name, contents in products["product", "contents"].rows()
        for content in (contents or name).split()
    ]
    for name, need, after in opened:
        related = {need, *needs_before(need, after.split(";") if after else ())}
        yield from ((name, other) for other, other_need, _ in opened if other_need in related)
