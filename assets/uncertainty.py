"""The Monte Carlo: one asset per model, so that a cluster can share out the work, and what builds on it."""

from collections.abc import Iterator
from functools import partial

import polars as pl

from averted.analysis.intervals import coefficient_intervals, other_outcomes
from averted.analysis.sampling import Sampler
from averted.analysis.sensitivity import product_sensitivity
from averted.analysis.totals import total_intervals
from averted.build.steps import Built, Picture, Step, sql_step
from averted.build.store import Store
from averted.models.core.model import Model
from averted.products.catalog import MODELS
from averted.products.cells import cells_of

_CELL = ["product", "iso3", "year"]


def sampler_of(store: Store) -> Sampler:
    settings = store.project.settings.uncertainty
    return Sampler(settings.seed, settings.draws)


def _inputs(store: Store) -> pl.LazyFrame:
    return store.scan("coefficient_inputs").filter(pl.col("basis") != "imported")


def _distributed_inputs(store: Store) -> pl.DataFrame:
    return _inputs(store).join(store.scan("annual_impact"), on=_CELL, how="semi").collect()


def _intervals(model: Model, store: Store) -> Built:
    sampler, convention = sampler_of(store), store.project.settings.method.convention
    parts = []
    for product in store.project.products.values():
        if product.model.name == model.name and sampler.draws:
            cells = cells_of(product, _inputs(store).filter(product=product.name).collect())
            parts += coefficient_intervals(cells, convention, sampler)
    return {f"intervals.{model.name}": parts}


def _other_outcomes(store: Store) -> Built:
    sampler, convention = sampler_of(store), store.project.settings.method.convention
    parts = []
    for product in store.project.products.values():
        if product.model.other_outcomes:
            cells = cells_of(product, _inputs(store).filter(product=product.name).collect())
            parts += other_outcomes(cells, convention, sampler)
    return {"other_outcomes": parts}


def _total_intervals(store: Store) -> Built:
    project, sampler = store.project, sampler_of(store)
    if not sampler.draws:
        return {"total_intervals": []}
    parts = total_intervals(
        store.read("annual_impact").join(store.read("countries").select("iso3", "who_region"), on="iso3"),
        store.read("coefficients"),
        _distributed_inputs(store),
        project.products,
        project.settings.method.convention,
        sampler,
        project.settings.project.cost_per_daly_threshold,
    )
    return {"total_intervals": list(parts)}


def _sensitivity(store: Store) -> Built:
    sampler, convention = sampler_of(store), store.project.settings.method.convention
    inputs = _distributed_inputs(store)
    products = store.project.products.values()
    return {
        "sensitivity": [
            p for each in products for p in product_sensitivity(cells_of(each, inputs), convention, sampler)
        ]
    }


def _tornadoes(store: Store) -> Iterator[Picture]:
    """For each product, the country and year where it averts most."""
    rows = store.read("sensitivity")
    impact = (
        store.read("annual_impact")
        .join(rows, on=_CELL, how="semi")
        .sort("dalys_averted", *_CELL, descending=True)
    )
    for product, iso3, year in (
        impact.unique("product", keep="first", maintain_order=True).select(_CELL).head(6).rows()
    ):
        from averted.report.plots import tornado

        bars = rows.filter(product=product, iso3=iso3, year=year).to_dicts()
        yield product, tornado(bars, f"{product} in {iso3}, {year}", "DALYs averted per unit")


INTERVALS = tuple(
    Step(
        (f"intervals.{name}",),
        ("coefficient_inputs",),
        partial(_intervals, model),
        "numpy",
        model.description,
    )
    for name, model in MODELS.items()
)
OTHER_OUTCOMES = Step(("other_outcomes",), ("coefficient_inputs",), _other_outcomes, "numpy")

_FROM_IMPACT = ("annual_impact", "coefficient_inputs")
TOTAL_INTERVALS = Step(
    ("total_intervals",), (*_FROM_IMPACT, "coefficients", "countries"), _total_intervals, "numpy"
)
SENSITIVITY = (
    Step(("sensitivity",), _FROM_IMPACT, _sensitivity, "numpy", pictures=_tornadoes),
    sql_step("inputs_without_range"),
)
