"""Runs a product's model for every country and year, and lays the results out as rows."""

from collections.abc import Iterable, Mapping
from functools import reduce
from itertools import compress
from operator import and_, or_
from typing import Any

import numpy as np
import polars as pl

from averted.language.messages import message
from averted.models.core.daly import Convention, yll_per_death
from averted.models.core.impact import MEASURES, Impact
from averted.models.core.model import Inputs, Need, net_share
from averted.models.core.notes import note_text
from averted.models.mass_treatment import BORROWED_INPUT

from .cells import Cells
from .reach import reach_columns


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
        pl.when(pl.Series(unsolved & _is_lacking(need, model.needs, x) & _is_required(need, x))).then(
            pl.lit(need.indicator)
        )
        for need in model.needs
    )
    missing = pl.coalesce(*lacking, pl.lit(None, pl.String))
    burden = [need.indicator for need in model.needs if need.burden]
    basis = cells.weakest_basis([BORROWED_INPUT, *burden, *model.burden_parameters])
    if model.endemic:
        basis = np.where(model.not_endemic(x), cells.weakest_basis([model.endemic]), basis)
    no_years_lost = reduce(or_, ((s.impact.deaths > 0) & (s.impact.yll == 0) for s in outcome.strata))
    asked = [name for name, parameter in cells.product.parameters.items() if parameter.ask]
    wanted = reduce(or_, (~cells.is_set(name) for name in asked), np.False_)
    remarks = outcome.notes | {"no_years_lost": no_years_lost, "own_figure_wanted": wanted}
    notes = _note_columns(remarks, model.disease, len(cells))

    def rows(impact: Impact, **more: Any) -> pl.DataFrame:
        per_unit = {measure.per_unit: getattr(impact, measure.name) for measure in MEASURES}
        return with_arrays(cells.keys, per_unit | {"basis": basis} | more)

    whole, parts = reach_columns(model, x, convention)
    total = rows(outcome.total, population=outcome.population, **whole).with_columns(*notes, missing=missing)
    strata = [
        rows(
            stratum.impact,
            stratum=stratum.name,
            share_of_units=stratum.share_of_units,
            **parts.get(stratum.name, {}),
        ).filter(~unsolved & stratum.counted)
        for stratum in outcome.strata
    ]
    return pl.concat([total, *strata], how="diagonal").with_columns(product=pl.lit(cells.product.name))


def _note_columns(notes: Mapping[str, Any], disease: str, cell_count: int) -> list[pl.Series]:
    """The columns `note` and `note_codes`, from the condition under which each note applies."""
    applies = np.array([np.broadcast_to(condition, cell_count) for condition in notes.values()], dtype=bool).T
    patterns, pattern_of_cell = np.unique(applies, axis=0, return_inverse=True)
    codes = [list(compress(notes, pattern)) for pattern in patterns]
    texts = [" ".join(note_text(code, disease) for code in some) or None for some in codes]
    columns = pl.Series("note", texts, pl.String), pl.Series("note_codes", codes, pl.List(pl.String))
    return [column.gather(pattern_of_cell) for column in columns]


def _is_lacking(need: Need, needs: Iterable[Need], x: Inputs) -> Any:
    """Whether the model has neither this indicator nor one that can stand in for it."""
    alike = [other for other in needs if other.choice == need.choice] if need.choice else [need]
    return reduce(and_, (np.isnan(x[each.indicator]) for each in alike))


def _is_required(need: Need, x: Inputs) -> Any:
    """An option that is turned on can need an indicator that the model otherwise does without."""
    switches = [values == 1 for name, values in x.items() if name.rpartition(".")[2] == need.required_if]
    return need.required | np.any(switches, axis=0)


def imported_results(imported: pl.DataFrame, cells: Cells, convention: Convention) -> pl.DataFrame:
    """One product's imported coefficients in the same layout. One given as deaths is valued by the convention."""
    rows = cells.keys.join(imported, on=["iso3", "year"], maintain_order="left")
    years_lost = yll_per_death(rows["age_at_death"].to_numpy(), convention)
    net = net_share(cells.inputs)
    total = (
        with_arrays(rows, {"years_lost": years_lost, "net": net})
        .with_columns(
            pl.col("dalys_per_unit", "deaths_per_unit") * pl.col("net"),
            *_note_columns({"net_impact": net != 1}, "", rows.height),
        )
        .with_columns(
            yll_per_unit=pl.when(pl.col("dalys_per_unit").is_null()).then(
                pl.col("deaths_per_unit") * pl.col("years_lost")
            )
        )
        .with_columns(
            pl.col("dalys_per_unit").fill_null(pl.col("yll_per_unit")),
            population=pl.lit(message("as imported")),
            basis=pl.lit("imported"),
        )
    )
    whole = total.with_columns(quantity=1.0, has_own_areas=True, need_is_known=False, counts_users=False)
    return pl.concat([whole, total.with_columns(stratum=pl.lit("all"), share_of_units=1.0)], how="diagonal")
