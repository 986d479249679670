"""Runs a product's model for every country and year, and lays the results out as rows."""

from collections.abc import Mapping
from functools import reduce
from operator import or_
from typing import Any

import numpy as np
import polars as pl

from averted.models.core.daly import Convention, yll_per_death
from averted.models.core.impact import Impact
from averted.models.core.model import NET_NOTE, Inputs, Need, net_share

from .cells import Cells
from .mass_treatment import BORROWED_INPUT

_PER_UNIT = ("cases_averted", "cases_treated", "deaths", "yll", "yld", "dalys")


def with_arrays(keys: pl.DataFrame, columns: Mapping[str, Any]) -> pl.DataFrame:
    """Add columns from arrays or single values. NaN becomes null."""
    return keys.with_columns(
        pl.Series(name, np.broadcast_to(values, keys.height), nan_to_null=True)
        for name, values in columns.items()
    )


def model_results(cells: Cells, convention: Convention) -> pl.DataFrame:
    """Rows in the layout of the `model.*` tables."""
    model, x = cells.product.model, cells.inputs
    outcome = model.run(x, convention)
    unsolved = np.isnan(x[model.endemic] if model.endemic else 1.0) | np.isnan(outcome.total.dalys)
    unsolved = np.broadcast_to(unsolved, len(cells))
    lacking = (
        pl.when(pl.Series(unsolved & np.isnan(x[need.indicator]) & _is_required(need, x))).then(
            pl.lit(need.indicator)
        )
        for need in model.needs
    )
    missing = pl.coalesce(*lacking, pl.lit(None, pl.String))
    burden = [need.indicator for need in model.needs if need.burden]
    basis = cells.weakest_basis([BORROWED_INPUT, *burden, *model.burden_parameters])
    if model.endemic:
        basis = np.where(model.absent(x), cells.weakest_basis([model.endemic]), basis)
    valueless = reduce(or_, ((s.impact.deaths > 0) & (s.impact.yll == 0) for s in outcome.strata))
    notes = outcome.notes | {"Some deaths lose no years of life: they come after life_expectancy.": valueless}
    remarks = [
        pl.when(pl.Series(np.broadcast_to(applies, len(cells)))).then(pl.lit(text))
        for text, applies in notes.items()
    ]
    note = pl.concat_str([pl.lit(None, pl.String), *remarks], separator=" ", ignore_nulls=True)

    def rows(impact: Impact, **more: Any) -> pl.DataFrame:
        per_unit = {f"{name}_per_unit": getattr(impact, name) for name in _PER_UNIT}
        return with_arrays(cells.keys, per_unit | {"basis": basis} | more)

    total = rows(outcome.total, population=outcome.population).with_columns(
        note=note.replace("", None), missing=missing
    )
    strata = [
        rows(stratum.impact, stratum=stratum.name, share_of_units=stratum.share_of_units).filter(
            ~unsolved & stratum.counted
        )
        for stratum in outcome.strata
    ]
    return pl.concat([total, *strata], how="diagonal").with_columns(product=pl.lit(cells.product.name))


def _is_required(need: Need, x: Inputs) -> Any:
    """An option that is turned on can need an indicator that the model otherwise does without."""
    switches = [values == 1 for name, values in x.items() if name.rpartition(".")[2] == need.required_if]
    return need.required | np.any(switches, axis=0)


def imported_results(imported: pl.DataFrame, cells: Cells, convention: Convention) -> pl.DataFrame:
    """One product's imported coefficients in the same layout. One given as deaths is valued by the convention."""
    rows = cells.keys.join(imported, on=["iso3", "year"], maintain_order="left")
    years_lost = yll_per_death(rows["age_at_death"].to_numpy(), convention)
    total = (
        with_arrays(rows, {"years_lost": years_lost, "net": net_share(cells.inputs)})
        .with_columns(
            pl.col("dalys_per_unit", "deaths_per_unit") * pl.col("net"),
            note=pl.when(pl.col("net") != 1).then(pl.lit(NET_NOTE)),
        )
        .with_columns(
            yll_per_unit=pl.when(pl.col("dalys_per_unit").is_null()).then(
                pl.col("deaths_per_unit") * pl.col("years_lost")
            )
        )
        .with_columns(
            pl.col("dalys_per_unit").fill_null(pl.col("yll_per_unit")),
            population=pl.lit("as imported"),
            basis=pl.lit("imported"),
        )
    )
    return pl.concat([total, total.with_columns(stratum=pl.lit("all"), share_of_units=1.0)], how="diagonal")
