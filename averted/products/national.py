"""Mass treatment in the years for which it is reported: a country's whole impact, and the impact per person."""

import numpy as np
import polars as pl

from ..errors import AvertedError, Problem
from ..models.daly import Convention
from .cells import Cells
from .mass_treatment import national_dalys
from .results import with_arrays


def national_impact(cells: Cells) -> pl.DataFrame:
    """Rows of `national_impact`: none where endemicity is unknown, or in a year with no reports at all."""
    disease, x = cells.product.model.disease, cells.inputs
    endemic, coverage = x[f"{disease}_endemic"], x[f"{disease}_coverage"]
    _require_some_burden_left(cells)
    own_basis = cells.weakest_basis([f"{disease}_dalys", f"{disease}_coverage"])
    columns = {
        "disease": disease,
        "drug": cells.product.name,
        "burden_dalys": x[f"{disease}_dalys"],
        "efficacy": x[f"{disease}_efficacy"],
        "coverage": np.where(endemic == 0, np.nan, coverage),
        "endemic": endemic == 1,
        "dalys_averted": np.where(endemic == 0, 0.0, national_dalys(disease, x)),
        "basis": np.where(endemic == 0, cells.weakest_basis([f"{disease}_endemic"]), own_basis),
    }
    known = ~np.isnan(endemic) & ~np.isnan(coverage)
    return with_arrays(cells.keys, columns).filter(known, pl.col("dalys_averted").is_not_null())


def treatment_reports(cells: Cells, convention: Convention) -> pl.DataFrame:
    """Impact per person treated, where an endemic country reported a coverage above zero."""
    model, x = cells.product.model, cells.inputs
    _require_some_burden_left(cells)
    coverage = f"{model.disease}_coverage"
    reported = (
        (cells.weakest_basis([coverage]) == "reported")
        & (x[coverage] > 0)
        & (x[f"{model.disease}_endemic"] == 1)
    )
    per_person = with_arrays(cells.keys, {"value": model.calculate(x, convention).total.dalys})
    return per_person.filter(reported, pl.col("value").is_not_null())


def _require_some_burden_left(cells: Cells) -> None:
    disease, x = cells.product.model.disease, cells.inputs
    all_cured = np.flatnonzero(x[f"{disease}_efficacy"] * x[f"{disease}_coverage"] >= 1)
    if all_cured.size:
        iso3, year = cells.keys.row(int(all_cured[0]))
        what = f"{disease}_efficacy and coverage are both 1 for {iso3} in {year}, which makes the impact infinite."
        raise AvertedError(Problem(what, "Give an efficacy below 1, in inputs/custom/ or in averted.toml."))
