"""One product's inputs, turned from table rows into arrays with one element per country and year."""

from dataclasses import dataclass

import numpy as np
import polars as pl
from numpy.typing import NDArray

from averted.models.core.model import Given
from averted.reference.indicators import BASES

from .product import Product

_BASIS_RANK = pl.col("basis").replace_strict(BASES, range(len(BASES)), return_dtype=pl.Int8)


@dataclass(frozen=True)
class Cells:
    product: Product
    keys: pl.DataFrame
    """The iso3 and year of each cell."""
    rows: dict[str, pl.DataFrame]
    """For each input, its rows of `model_inputs`, with the number of their `cell`."""

    def __len__(self) -> int:
        return self.keys.height

    def spread(self, name: str, column: pl.Expr, missing: float = np.nan) -> NDArray[np.float64]:
        """One column of an input's rows, with an element for every cell."""
        values = np.full(len(self), missing)
        if name in self.rows:
            values[self.rows[name]["cell"].to_numpy()] = self.rows[name].select(column).to_series().to_numpy()
        return values

    @property
    def inputs(self) -> Given:
        return Given({name: self.spread(name, pl.col("value")) for name in self.rows})

    def weakest_basis(self, names: list[str]) -> NDArray[np.str_]:
        ranks = np.max([self.spread(name, _BASIS_RANK, missing=0) for name in names], axis=0)
        weakest: NDArray[np.str_] = np.array(BASES)[ranks.astype(int)]
        return weakest


def cells_of(product: Product, inputs: pl.DataFrame, keys: pl.DataFrame | None = None) -> Cells:
    """`inputs` is in the layout of `model_inputs` or of `coefficient_inputs`, and may hold other products' rows too.

    The cells are `keys`, or else those that have an input.
    """
    own = inputs.filter(pl.col("product") == product.name)
    if "stratum" in own.columns:
        dotted = pl.concat_str("stratum", "input", separator=".")
        own = own.with_columns(
            input=pl.when(dotted.is_in(list(product.parameters))).then(dotted).otherwise("input")
        )
    keys = (own if keys is None else keys).select("iso3", "year").drop_nulls().unique().sort("iso3", "year")
    cells = keys.with_row_index("cell")
    numbered = own.join(cells, on=["iso3", "year"])
    general = own.filter(pl.col("iso3").is_null()).drop("iso3", "year").join(cells, how="cross")
    numbered = pl.concat([numbered, general.join(numbered, on=["input", "cell"], how="anti")], how="diagonal")
    rows = {str(name): part for (name,), part in numbered.partition_by("input", as_dict=True).items()}
    return Cells(product, keys, rows)
