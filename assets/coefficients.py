"""Coefficients: their point values, their inputs, and their intervals."""

from collections.abc import Iterator
from functools import partial

from averted.analysis.intervals import coefficient_intervals, other_outcomes
from averted.analysis.sampling import sampler_of
from averted.engine.setting_tables import area_tables
from averted.engine.sql import Select
from averted.engine.step_inputs import StepInputs
from averted.engine.steps import ANSWERS, PRODUCT_DEFINITIONS, Built, Check, Step, sql_step
from averted.models.catalog import MODELS
from averted.products.cells import Cells, cells_of
from averted.reference.approaches import REVISED
from averted.releases.locks import locked_releases, locked_tables
from averted.schema.coefficient_tables import COMPACT_INPUTS, MODELLED_CELLS
from averted.schema.release_tables import LOCKED_TABLES

MONTE_CARLO_TABLES = (PRODUCT_DEFINITIONS, COMPACT_INPUTS, MODELLED_CELLS)
MONTE_CARLO_SETTINGS = ("method", "uncertainty")

_PLAUSIBILITY = (
    Check(
        "steady_between_years",
        "No coefficient moves more than threefold from one year to the next.",
        blocking=False,
    ),
    Check(
        "near_its_peers",
        "No coefficient lies far from those of the other countries in its region.",
        blocking=False,
    ),
    Check("physically_possible", "No coefficient is beyond what is physically possible.", blocking=False),
)
_AREAS_FIT = Check(
    "areas_fit_their_country",
    "No table of population in inputs/areas/ holds far more people than its country.",
    blocking=True,
    remedy="Its areas hold far more people than their country, so some of them lie in others. "
    "Remove those, or name their own set in a column `division`.",
)


def _locked(given: StepInputs) -> Built:
    years = given.read("years").filter("in_project")["year"].to_list()
    return locked_tables(given.looked_up, years, given.settings, given.products, given.read("source.areas"))


def _modelled_cells(given: StepInputs) -> Iterator[Cells]:
    inputs, keys = given.read(COMPACT_INPUTS), given.read(MODELLED_CELLS)
    for (name,), own_keys in keys.partition_by("product", as_dict=True).items():
        yield cells_of(given.products[str(name)], inputs, own_keys)


def _intervals(table: str, given: StepInputs) -> Built:
    sampler, convention = sampler_of(given.settings), given.settings.method.convention
    products = _modelled_cells(given) if sampler.draws else ()
    return {table: [part for cells in products for part in coefficient_intervals(cells, convention, sampler)]}


def _other_outcomes(given: StepInputs) -> Built:
    sampler, convention = sampler_of(given.settings), given.settings.method.convention
    parts = [part for cells in _modelled_cells(given) for part in other_outcomes(cells, convention, sampler)]
    return {"other_outcomes": parts}


AREA_FACTORS = Step(
    ("area_factors",),
    lambda given: area_tables(given.answered_settings),
    selects=(Select("area_factors"),),
    working_tables=("rules.areas",),
    reads=(ANSWERS,),
    settings=("areas", "products", "diseases", "method"),
    checks=(_AREAS_FIT,),
)

STEPS = (
    Step(
        ("locked_years",),
        _locked,
        working_tables=LOCKED_TABLES,
        reads=("years", PRODUCT_DEFINITIONS, "source.areas"),
        settings=("locked_years", "method", "uncertainty", "areas"),
        lookup=locked_releases,
        early=True,
    ),
    sql_step("point_coefficients"),
    sql_step(MODELLED_CELLS, COMPACT_INPUTS, part_of="point_coefficients"),
    sql_step("credit_terms"),
    sql_step("coefficient_inputs"),
    sql_step("coefficient_notes"),
    sql_step("inputs_without_range"),
    *(
        Step(
            (f"intervals.{name}",),
            partial(_intervals, f"intervals.{name}"),
            reads=MONTE_CARLO_TABLES,
            settings=MONTE_CARLO_SETTINGS,
            models=(name,),
            part_of="intervals",
        )
        for name in MODELS
    ),
    sql_step("coefficients", "doubtful_coefficients", checks=_PLAUSIBILITY),
    AREA_FACTORS,
    sql_step("coefficient_strata"),
    sql_step("missing_coefficients"),
    Step(
        ("other_outcomes",),
        _other_outcomes,
        reads=MONTE_CARLO_TABLES,
        settings=MONTE_CARLO_SETTINGS,
        models=tuple(name for name, model in MODELS.items() if model.under(REVISED).other_outcomes),
    ),
)
