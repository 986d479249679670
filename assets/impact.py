"""Coefficients times the volumes distributed: each programme's impact, its totals, and what it depends on."""

from collections.abc import Collection, Iterator

import polars as pl

from averted.analysis.sampling import sampler_of
from averted.analysis.sensitivity import product_sensitivity
from averted.analysis.totals import total_intervals
from averted.credit.open_figures import open_figures
from averted.credit.rule import credit
from averted.credit.tables import credit_tables
from averted.credit.terms import Terms
from averted.engine.recalculation import TERMS, tables_under
from averted.engine.setting_tables import area_tables
from averted.engine.sql import Select
from averted.engine.step_inputs import StepInputs
from averted.engine.steps import Built, Check, Step, sql_step
from averted.money.exchange import converted_costs, with_converted_costs
from averted.money.inflation import price_factors
from averted.money.thresholds import country_thresholds
from averted.products.cells import Cells, cells_of
from averted.project.settings.costs import COMMODITY
from averted.project.settings.sections import Settings
from averted.schema.coefficient_tables import COMPACT_INPUTS, MODELLED_CELLS
from averted.schema.result_columns import CELL

from .coefficients import AREA_FACTORS, MONTE_CARLO_SETTINGS, MONTE_CARLO_TABLES

_TERMS = ("credit_terms", "area_factors", "locked_lasting")
_USED = "distributed_cells"
_CREDITED = (
    *("converted_costs", "price_factors", "country_thresholds"),
    *("net_units", "period_units", "credited_shares", "joint_shares"),
    *("credited_contents", "lasting_units", "organisation_lasting_units"),
)
_PARTS = (
    Select("additional_shares"),
    Select("impact_parts"),
    Select("joint_parts", "impact_parts", {"credited_shares": "joint_shares"}),
    Select("period_parts"),
)

_WITHIN_BURDEN = Check(
    "within_burden",
    "No programme covers more than everybody, averts more deaths than there would be, or meets a need that is unknown.",
    blocking=False,
)
_UNITS_RECONCILE = Check(
    "units_reconcile", "Units read equal units modelled plus units unmodelled.", blocking=True
)
_FILES_RECONCILE = Check(
    "files_reconcile",
    "The quantities and costs in each distribution file's own cells equal those modelled, unmodelled and set aside.",
    blocking=True,
)
_TOTALS = (
    "totals_by_year",
    "totals_by_product",
    "totals_by_country",
    "totals_by_region",
    "totals_by_area",
    "totals_by_breakdown",
    "totals_by_period",
    "organisation_totals",
)


def _credit(given: StepInputs) -> Built:
    settings, deliveries = given.settings, given.read("source.distribution")
    world_bank, currency = given.scan("source.worldbank"), settings.project.currency
    converted = converted_costs(deliveries, world_bank, currency, settings.costs)
    prices = price_factors(deliveries["year"].unique(), world_bank, currency, settings.costs)
    deliveries, terms = with_converted_costs(deliveries, converted), Terms(*map(given.read, _TERMS))
    own = credit(deliveries, terms)
    return {
        "converted_costs": converted,
        "price_factors": prices,
        "country_thresholds": country_thresholds(deliveries, world_bank, prices, settings),
        **credit_tables(deliveries, terms, own, settings.period_days, by_area=settings.areas.enabled),
    }


def _distributed_inputs(given: StepInputs) -> pl.DataFrame:
    """The inputs of the products and years that have volumes."""
    return given.scan(COMPACT_INPUTS).join(given.scan(_USED), on=["product", "year"], how="semi").collect()


def _total_intervals(given: StepInputs) -> Built:
    settings, sampler = given.settings, sampler_of(given.settings)
    if not sampler.draws:
        return {"total_intervals": []}
    parts = total_intervals(
        given.read("impact_parts").join(given.read("countries").select("iso3", "who_region"), on="iso3"),
        given.read("period_parts"),
        given.read("coefficients"),
        _distributed_inputs(given),
        given.products,
        settings.method.convention,
        sampler,
        None if settings.costs.basis == COMMODITY else settings.project.cost_per_daly_threshold,
    )
    return {"total_intervals": list(parts)}


def _distributed_cells(given: StepInputs, products: Collection[str]) -> Iterator[Cells]:
    keys = given.read(MODELLED_CELLS).join(given.read(_USED), on=CELL, how="semi")
    if by_product := keys.filter(pl.col("product").is_in(list(products))).partition_by(
        "product", as_dict=True
    ):
        inputs = _distributed_inputs(given)
        yield from (cells_of(given.products[str(name)], inputs, own) for (name,), own in by_product.items())


def _sensitivity(given: StepInputs) -> Built:
    sampler, convention = sampler_of(given.settings), given.settings.method.convention
    products = _distributed_cells(given, given.products)
    return {
        "sensitivity": [
            part for cells in products for part in product_sensitivity(cells, convention, sampler)
        ]
    }


def _open_figures(given: StepInputs) -> Built:
    def area_factors(settings: Settings, terms: pl.DataFrame) -> pl.DataFrame:
        tables = {name: given.read(name) for name in AREA_FACTORS.parents} | area_tables(settings)
        return tables_under(settings, tables | {TERMS: terms}, [AREA_FACTORS], ["area_factors"])[
            "area_factors"
        ]

    asking = [
        name for name, each in given.products.items() if any(p.question for p in each.parameters.values())
    ]
    if not (distributed := {cells.product.name: cells for cells in _distributed_cells(given, asking)}):
        return {"open_figures": []}
    deliveries, terms = given.read("source.distribution"), Terms(*map(given.read, _TERMS))
    return {
        "open_figures": list(
            open_figures(distributed, deliveries, terms, given.answered_settings, area_factors)
        )
    }


STEPS = (
    sql_step("unit_costs"),
    Step(
        ("annual_impact", "area_impact"),
        _credit,
        selects=(*_PARTS, *map(Select, ("last_check", "annual_impact", "area_impact", _USED))),
        working_tables=(*_CREDITED, *(select.table for select in _PARTS), "last_check", _USED),
        reads=("source.distribution", "source.worldbank", *_TERMS),
        settings=("areas", "periods", "project", "costs"),
        checks=(_WITHIN_BURDEN,),
    ),
    sql_step("unmodelled_distribution", "distribution_account", checks=(_UNITS_RECONCILE, _FILES_RECONCILE)),
    Step(
        _TOTALS,
        _total_intervals,
        selects=tuple(map(Select, ("totals", *_TOTALS))),
        working_tables=("total_intervals", "totals"),
        reads=(*MONTE_CARLO_TABLES, _USED, "impact_parts", "period_parts", "coefficients", "countries"),
        settings=(*MONTE_CARLO_SETTINGS, "project", "costs"),
    ),
    sql_step("period_impact", "annual_other_outcomes"),
    Step(
        ("sensitivity",),
        _sensitivity,
        reads=(*MONTE_CARLO_TABLES, _USED),
        settings=MONTE_CARLO_SETTINGS,
    ),
    Step(
        ("open_figures",),
        _open_figures,
        reads=(*MONTE_CARLO_TABLES, _USED, "source.distribution", *_TERMS, *AREA_FACTORS.parents),
        settings=AREA_FACTORS.settings,
        runs_steps=True,
    ),
)
