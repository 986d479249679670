"""Each programme's result under both approaches. No interval shows how much of a figure is the choice of method."""

from collections.abc import Collection, Sequence
from functools import partial

import polars as pl

from averted.credit.places import respelt
from averted.credit.rule import credit
from averted.credit.terms import Terms
from averted.engine.recalculation import TERMS, unlocked_tables_under
from averted.engine.setting_tables import area_tables, parameter_tables, product_tables
from averted.engine.sql import Select
from averted.engine.step_inputs import StepInputs
from averted.engine.steps import ANSWERS, Built, Step, sql_step
from averted.errors import AvertedError
from averted.models.catalog import MODELS
from averted.products.portfolio import products_of
from averted.project.settings.sections import Settings
from averted.reference.approaches import other_approach
from averted.reference.indicators import indicators_with
from averted.releases.counterfactual import settings_of, tables_from
from averted.releases.credit_terms import as_locked
from averted.releases.locks import first_locked_releases
from averted.releases.tables import read_as_today
from averted.schema.coefficient_tables import MODEL_RESULTS
from averted.schema.release_tables import LOCKED_OTHER_APPROACH
from averted.schema.result_columns import CELL

_COMPARISON, _OTHER, _OTHER_AREAS = "approach_comparison", "other_approach", "other_area_factors"
_LOCKED_TERMS, _LOCKED_AREAS, _LOCKED_LASTING = LOCKED_OTHER_APPROACH
_SAME_IN_BOTH = ("in_standard_units", "years", "source.coefficients", "countries", ANSWERS)
_BY_PRODUCT = ("rules.needs", "rules.product_parameters")
_SETTINGS = ("method", "products", "diseases", "fallback", "conversion")
_FOR_THE_OTHER = {"rules.areas": "rules.other_areas", TERMS: _OTHER, "locked_area_factors": _LOCKED_AREAS}


def _under_the_other(settings: Settings, tables: Collection[str]) -> Settings:
    """With only these tables of the settings."""
    method = settings.method.model_copy(update={"approach": other_approach(settings.method.approach)})
    return Settings().model_copy(
        update={table: getattr(settings, table) for table in tables} | {"method": method}
    )


def _other_terms(steps: Sequence[Step], given: StepInputs) -> Built:
    settings = _under_the_other(given.answered_settings, _SETTINGS)
    models = set(given.read("distributed_models")["model"])
    if not models:
        return {_OTHER: []}
    tables = _only_for(models, settings, {name: given.read(name) for name in _SAME_IN_BOTH})
    try:
        terms = unlocked_tables_under(settings, tables, steps, [TERMS])[TERMS]
    except AvertedError:  # Settings that give no result under the other approach must not stop this one.
        return {_OTHER: given.read(_LOCKED_TERMS)}
    locks = given.read("locked_years")
    locked = given.read(_LOCKED_TERMS).join(locks, on=["product", "year"], how="semi")
    return {_OTHER: [terms.join(locks, on=["product", "year"], how="anti"), locked]}


def _other_area_rules(given: StepInputs) -> Built:
    settings = _under_the_other(given.answered_settings, (*_SETTINGS, "areas"))
    return {"rules.other_areas": area_tables(settings)["rules.areas"]}


def _locked_other(steps: Sequence[Step], given: StepInputs) -> Built:
    """A release does not hold its terms under the other approach, so they are worked out from its own inputs."""
    tables: dict[str, list[pl.DataFrame]] = {name: [] for name in LOCKED_OTHER_APPROACH}
    for release, years in given.looked_up:
        try:
            settings = _under_the_other(settings_of(release), Settings.model_fields)
            terms = Terms(*tables_from(release, settings, steps, [TERMS, "area_factors"]).values())
        except AvertedError:  # The release had no such results either.
            continue
        found = credit(read_as_today(release, "source.distribution"), terms)
        spellings = read_as_today(release, "source.areas"), given.read("source.areas")
        in_areas = (
            respelt(rows, *spellings) for rows in (terms.areas, as_locked(found.lasting, found.shares))
        )
        for name, rows in zip(LOCKED_OTHER_APPROACH, (terms.units, *in_areas), strict=True):
            tables[name].append(rows.filter(pl.col("year").is_in(years)))
    return tables


def _only_for(
    models: Collection[str], settings: Settings, tables: dict[str, pl.DataFrame]
) -> dict[str, pl.DataFrame]:
    """Leaves out the products and diseases of other models, which would take most of the time and memory."""
    products = {name: p for name, p in products_of(settings).items() if p.model.name in models}
    indicators = indicators_with(settings.diseases)
    diseases = {
        None,
        *(indicators[need.indicator].disease for p in products.values() for need in p.model.needs),
    }
    unused = [name for name, indicator in indicators.items() if indicator.disease not in diseases]
    tables["in_standard_units"] = tables["in_standard_units"].filter(~pl.col("indicator").is_in(unused))
    for name, rows in (product_tables(settings) | parameter_tables(settings)).items():
        tables[name] = rows.filter(pl.col("product").is_in(list(products))) if name in _BY_PRODUCT else rows
    return tables | {f"model.{name}": MODEL_RESULTS.conform() for name in MODELS if name not in models}


def _comparison(given: StepInputs) -> Built:
    approach = given.read("rules.approach")["approach"][0]
    terms = Terms(*map(given.read, (_OTHER, _OTHER_AREAS, _LOCKED_LASTING)))
    # The values of a breakdown are credited alike, so they need not be told apart here.
    deliveries = given.read("source.distribution").with_columns(breakdowns=pl.lit(None, pl.String))
    other = credit(deliveries, terms).impact("programme", *CELL).with_columns(pl.col("^.*_averted$").clip(0))
    both = {approach: given.read("annual_impact"), other_approach(approach): other}
    return {_COMPARISON: [rows.with_columns(approach=pl.lit(name)) for name, rows in both.items()]}


def comparison_steps(steps: Sequence[Step]) -> tuple[Step, ...]:
    """`steps` are those that lead to the terms of credit. Two steps here run them again under the other approach."""
    return (
        sql_step("distributed_models", early=True, part_of=_COMPARISON),
        Step(
            (_LOCKED_TERMS,),
            partial(_locked_other, steps),
            working_tables=(_LOCKED_AREAS, _LOCKED_LASTING),
            reads=("source.areas",),
            settings=("locked_years",),
            lookup=first_locked_releases,
            runs_steps=True,
            part_of=_COMPARISON,
        ),
        Step(
            (_OTHER,),
            partial(_other_terms, steps),
            reads=(*_SAME_IN_BOTH, "distributed_models", "locked_years", _LOCKED_TERMS),
            settings=_SETTINGS,
            runs_steps=True,
            part_of=_COMPARISON,
        ),
        Step(
            (_OTHER_AREAS,),
            _other_area_rules,
            selects=(Select(_OTHER_AREAS, "area_factors", _FOR_THE_OTHER),),
            working_tables=("rules.other_areas",),
            reads=(ANSWERS,),
            settings=(*_SETTINGS, "areas"),
            part_of=_COMPARISON,
        ),
        Step(
            (_COMPARISON,),
            _comparison,
            reads=(
                _OTHER,
                _OTHER_AREAS,
                _LOCKED_LASTING,
                "annual_impact",
                "source.distribution",
                "rules.approach",
            ),
        ),
    )
