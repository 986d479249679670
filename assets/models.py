"""One asset per model, and the inputs that they are fed."""

from collections.abc import Iterator
from functools import partial

import polars as pl

from averted.analysis.intervals import national_intervals
from averted.build.setting_tables import REPORT_ORIGIN, per_person_indicator
from averted.build.steps import Built, Step, rebound_step, sql_step
from averted.build.store import Store
from averted.models.core.model import Model
from averted.products.catalog import MODELS
from averted.products.cells import Cells, cells_of
from averted.products.national import national_impact, treatment_reports
from averted.products.results import imported_results, model_results

from .uncertainty import sampler_of

_CARRIED = [model for model in MODELS.values() if model.carried]


def _cells(store: Store, table: str, models: list[Model], *, all_years: bool = False) -> Iterator[Cells]:
    years = store.read("years").filter(pl.col("in_project") | all_years).select("year")
    grid = store.read("countries").select("iso3").join(years, how="cross")
    for product in store.project.products.values():
        if grid.height and product.model.name in (model.name for model in models):
            yield cells_of(product, store.scan(table).filter(product=product.name).collect(), grid)


def _input_table(model: Model) -> str:
    return "carried_inputs" if model.carried else "model_inputs"


def _results(model: Model, store: Store) -> Built:
    convention = store.project.settings.method.convention
    products = _cells(store, _input_table(model), [model])
    return {f"model.{model.name}": [model_results(cells, convention) for cells in products]}


def _imported(store: Store) -> Built:
    convention = store.project.settings.method.convention
    parts = []
    for (name,), rows in store.read("source.coefficients").partition_by("product", as_dict=True).items():
        inputs = store.scan("model_inputs").filter(product=name).collect()
        parts.append(
            imported_results(rows, cells_of(store.project.products[str(name)], inputs, rows), convention)
        )
    return {"model.imported": parts}


def _reports(store: Store) -> Built:
    convention = store.project.settings.method.convention
    return {
        "treatment_reports": [
            treatment_reports(cells, convention).with_columns(
                indicator=pl.lit(per_person_indicator(cells.product.name)),
                origin=pl.lit(REPORT_ORIGIN),
                source=pl.lit("national impact over people treated"),
            )
            for cells in _cells(store, "model_inputs", _CARRIED, all_years=True)
        ]
    }


def _national(store: Store) -> Built:
    shipped = (cells for cells in _cells(store, "model_inputs", _CARRIED) if cells.product.shipped)
    sampler, parts = sampler_of(store), []
    for cells in shipped:
        rows = national_impact(cells)
        parts.append(
            rows.join(national_intervals(cells, sampler), on=["iso3", "year"]) if sampler.draws else rows
        )
    return {"national_impact": parts}


INPUTS = (
    sql_step("model_inputs"),
    Step(("treatment_reports",), ("model_inputs", "years"), _reports, "numpy"),
    rebound_step("treatment_own_values", "own_values", observations="treatment_reports"),
    rebound_step("treatment_filled_values", "filled_values", own_values="treatment_own_values"),
    sql_step("carried_inputs"),
)

RESULTS = (
    *(
        Step(
            (f"model.{name}",),
            (_input_table(model), "years"),
            partial(_results, model),
            "numpy",
            model.description,
        )
        for name, model in MODELS.items()
    ),
    Step(
        ("model.imported",),
        ("source.coefficients", "model_inputs"),
        _imported,
        "numpy",
        "Coefficients from elsewhere.",
    ),
    Step(("national_impact",), ("model_inputs", "years"), _national, "numpy"),
)
