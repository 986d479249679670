"""The inputs of the models, and one step for each model."""

from collections.abc import Iterator

import polars as pl

from averted.analysis.intervals import national_intervals
from averted.analysis.sampling import sampler_of
from averted.engine.setting_tables import REPORT_ORIGIN
from averted.engine.sql import Select
from averted.engine.step_inputs import StepInputs
from averted.engine.steps import PRODUCT_DEFINITIONS, Built, Step, sql_step
from averted.models.catalog import MODELS
from averted.models.core.model import Model
from averted.products.cells import Cells, cells_of
from averted.products.national import national_impact, treatment_reports, with_parameters_of_year
from averted.products.results import imported_results, model_results

_MASS_TREATMENT = tuple(name for name, model in MODELS.items() if model.mass_treatment)
_OF_OTHER_MODELS = ("package", "promotion")
"""They apply other models' formulas, and have no asset of their own."""
_FOR_CELLS = (PRODUCT_DEFINITIONS, "countries", "years")


def _cells(given: StepInputs, table: str, *, all_years: bool = False) -> Iterator[Cells]:
    """Each product's inputs, for every country and every year of the project."""
    years = given.read("years").filter(pl.col("in_project") | all_years).select("year")
    if years.height and given.products:
        keys, inputs = given.read("countries").select("iso3").join(years, how="cross"), given.read(table)
        yield from (cells_of(product, inputs, keys) for product in given.products.values())


def _model_step(model: Model) -> Step:
    table, inputs = f"model.{model.name}", "mass_treatment_inputs" if model.mass_treatment else "model_inputs"

    def results(given: StepInputs) -> Built:
        convention = given.settings.method.convention
        return {table: [model_results(each, convention) for each in _cells(given, inputs)]}

    return Step(
        (table,),
        results,
        reads=(*_FOR_CELLS, inputs),
        settings=("method",),
        models=(model.name,),
        part_of="point_coefficients" if model.name in _OF_OTHER_MODELS else "",
        description=model.description,
    )


def _imported(given: StepInputs) -> Built:
    parts, years = [], given.read("years").filter("in_project")
    imported = given.read("source.coefficients").join(years, on="year", how="semi")
    for (name,), rows in imported.partition_by("product", as_dict=True).items():
        inputs = given.scan("model_inputs").filter(product=name).collect()
        cells = cells_of(given.products[str(name)], inputs, rows)
        parts.append(imported_results(rows, cells, given.settings.method.convention))
    return {"model.imported": parts}


def _impact_per_treatment(given: StepInputs) -> Built:
    return {
        "impact_per_treatment": [
            treatment_reports(cells, given.settings.method.convention).with_columns(
                indicator=pl.lit(cells.product.name),
                origin=pl.lit(REPORT_ORIGIN),
                source=pl.lit("national impact over people treated"),
            )
            for cells in _cells(given, "report_inputs", all_years=True)
        ]
    }


def _per_treatment_in_year(given: StepInputs) -> Built:
    dated = given.read("rules.product_parameters").filter(pl.col("from_year").is_not_null())
    parts = []
    for (name,), rows in (
        given.read("per_treatment_nearest_year").partition_by("indicator", as_dict=True).items()
    ):
        if changing := set(dated.filter(product=name)["input"]):
            product, inputs = given.products[str(name)], given.read("report_inputs")
            rows = with_parameters_of_year(rows, product, inputs, changing, given.settings.method.convention)
        parts.append(rows)
    return {"per_treatment_in_year": parts}


def _national(given: StepInputs) -> Built:
    sampler, parts = sampler_of(given.settings), []
    for cells in _cells(given, "model_inputs"):
        if cells.product.shipped:
            rows = national_impact(cells)
            parts.append(
                rows.join(national_intervals(cells, sampler), on=["iso3", "year"]) if sampler.draws else rows
            )
    return {"national_impact": parts}


_AS_AN_INDICATOR = {
    "usable_values": "impact_per_treatment",
    "carried_values": "per_treatment_in_year",
    "rules.indicators": "rules.per_treatment",
    "rules.source_order": "rules.per_treatment_order",
}

STEPS = (
    sql_step("model_inputs"),
    sql_step("report_inputs", part_of="model_inputs"),
    Step(
        ("impact_per_treatment",),
        _impact_per_treatment,
        selects=(Select("per_treatment_nearest_year", "nearest_year", _AS_AN_INDICATOR),),
        working_tables=("per_treatment_nearest_year",),
        reads=(*_FOR_CELLS, "report_inputs"),
        settings=("method",),
        models=_MASS_TREATMENT,
        part_of="model_inputs",
    ),
    Step(
        ("per_treatment_gap_filled",),
        _per_treatment_in_year,
        selects=(Select("per_treatment_gap_filled", "gap_filled", _AS_AN_INDICATOR),),
        working_tables=("per_treatment_in_year",),
        reads=(
            PRODUCT_DEFINITIONS,
            "per_treatment_nearest_year",
            "report_inputs",
            "rules.product_parameters",
        ),
        settings=("method",),
        models=_MASS_TREATMENT,
        part_of="model_inputs",
    ),
    sql_step("mass_treatment_inputs", part_of="model_inputs"),
    Step(
        ("national_impact",),
        _national,
        reads=(*_FOR_CELLS, "model_inputs"),
        settings=("uncertainty",),
        models=_MASS_TREATMENT,
    ),
    sql_step("treatment_packages"),
    *map(_model_step, MODELS.values()),
    Step(
        ("model.imported",),
        _imported,
        reads=(PRODUCT_DEFINITIONS, "source.coefficients", "model_inputs", "years"),
        settings=("method",),
        part_of="point_coefficients",
    ),
)
