"""Lays the settings and the shipped rules out as tables, so that SQL can join them."""

from collections.abc import Iterable, Iterator, Mapping
from statistics import NormalDist

import polars as pl

from averted.analysis.scenarios.loading import scenarios_of
from averted.analysis.scenarios.scenario import Scenario
from averted.models.catalog import SCALE_UP
from averted.products.areas import area_rules
from averted.products.parameters import CONVERSION, Parameter, model_file, named_entries, stratum_and_input
from averted.products.portfolio import products_of
from averted.products.product import UNIT_COST, Product
from averted.project.settings.mistakes import SETTINGS_FILE
from averted.project.settings.sections import Settings
from averted.reference.ageing import ageing_rows
from averted.reference.approaches import APPROACHES, ORIGINAL, REVISED, Approach
from averted.reference.indicators import MASS_TREATED_DISEASES, Indicator, indicators_with
from averted.reference.places import country_rows
from averted.reference.series import UNRANKED_STAND_INS, Series, causes_and_series
from averted.reference.shipped import shipped_table
from averted.reference.sources import ORIGINS
from averted.schema.row import Row
from averted.schema.source_tables import COUNTRIES
from averted.schema.tables import TABLES

from .steps import PRODUCT_DEFINITIONS

REPORT_ORIGIN = "reports"
"""The origin of a mass treatment's impact per person, whose gaps are filled like those of an indicator."""


def check_settings(settings: Settings) -> None:
    """For the commands that build nothing. Products and scenarios are checked only when they are loaded."""
    products_of(settings)
    scenarios_of(settings)


def countries() -> pl.DataFrame:
    return COUNTRIES.conform(pl.DataFrame(country_rows()).select(pl.all().replace("", None)))


def indicator_rules(settings: Settings) -> dict[str, pl.DataFrame]:
    approach = APPROACHES[settings.method.approach]
    indicators = list(map(approach.applied_to, indicators_with(settings.diseases).values()))
    return _frames(
        {
            "rules.indicators": (_indicator(each, approach) for each in indicators),
            "rules.project": [settings.project.model_dump()],
            "rules.approach": [vars(approach) | {"approach": approach.name}],
            "rules.source_order": (row for each in indicators for row in _source_order(each, settings)),
            "rules.series": _series(settings),
            "rules.fallback": [settings.fallback.model_dump()],
            "rules.ageing": ageing_rows(approach.name),
            "rules.conversion": _conversion(settings),
            "rules.defaults": (d for d in indicator_defaults() if d.get("approach") in (None, approach.name)),
            "rules.treatment_packages": _treatment_packages(),
        }
    )


def product_tables(settings: Settings) -> dict[str, pl.DataFrame]:
    products = products_of(settings).values()
    indicators = indicators_with(settings.diseases)
    mass_treatments = [product for product in products if product.model.mass_treatment]
    per_treatment = (
        Indicator(p.name, "mean", "DALYs", "", "", lent_if_endemic=p.model.disease) for p in mass_treatments
    )
    return _frames(
        {
            "products": map(_product, products),
            PRODUCT_DEFINITIONS: ({"product": p.name, "definition": p.signature} for p in products),
            "rules.needs": (
                vars(need)
                | {"product": p.name, "mass_treatment": p.model.mass_treatment, "position": position}
                | {
                    "stratum": stratum_and_input(need.indicator)[0],
                    "quantity": indicators[need.indicator].quantity,
                }
                for p in products
                for position, need in enumerate(p.needs_in_use)
            ),
            "rules.per_treatment": (_indicator(each, APPROACHES[ORIGINAL]) for each in per_treatment),
            "rules.per_treatment_order": (
                {"indicator": p.name, "origin": REPORT_ORIGIN, "rank": 1} for p in mass_treatments
            ),
        }
    )


def area_tables(settings: Settings) -> dict[str, pl.DataFrame]:
    products = products_of(settings).values() if settings.areas.enabled else ()
    return _frames({"rules.areas": (row for product in products for row in area_rules(product))})


def parameter_tables(settings: Settings) -> dict[str, pl.DataFrame]:
    """`parameters` is for people. The steps read its parts, so that a new unit cost reruns no model."""
    of_products = [row for product in products_of(settings).values() for row in _product_parameters(product)]
    of_scenarios = (
        row for scenario in scenarios_of(settings).values() for row in _scenario_parameters(scenario)
    )
    return _frames(
        {
            "parameters": [*of_products, *of_scenarios, *_conversion(settings)],
            "rules.product_parameters": (row for row in of_products if row["parameter"] != UNIT_COST),
            "rules.unit_costs": (row for row in of_products if row["parameter"] == UNIT_COST),
        }
    )


def _frames(tables: Mapping[str, Iterable[Row]]) -> dict[str, pl.DataFrame]:
    return {name: pl.DataFrame(list(rows), schema=TABLES[name].schema) for name, rows in tables.items()}


def _product(product: Product) -> Row:
    return {
        "product": product.name,
        "title": product.title or product.name,
        "model": product.model.name,
        "unit": product.unit,
        "disease": product.model.disease,
        "variant_of": product.like,
        "ages": product.model.ages or None,
        "contents": " ".join(product.model.contents) or None,
        "need": product.need,
        **{key: " ".join(getattr(product.model, key)) or None for key in ("surveys", "burdens", "people")},
        "service": product.model.service or None,
        "after": ";".join(product.after) or None,
        "evidence": product.evidence,
    }


def _parameter(scope: str, owner: str, parameter: Parameter, precedence: int) -> Row:
    names = {"scope": scope, "owner": owner, "parameter": parameter.name}
    return names | {"value_unit": parameter.shown_unit, "precedence": precedence}


def _product_parameters(product: Product) -> Iterator[Row]:
    for precedence, assignment in enumerate(product.assignments_in_use):
        stratum, short_name = stratum_and_input(assignment.parameter)
        row = _parameter("product", product.name, product.parameters[assignment.parameter], precedence)
        row |= {"product": product.name, "stratum": stratum, "input": short_name}
        yield row | vars(assignment) | assignment.estimate.columns


def _scenario_parameters(scenario: Scenario) -> Iterator[Row]:
    for name, parameter in model_file(scenario.kind.name).parameters.items():
        entries = [(part, part.entries[name]) for part in scenario.parts if name in part.entries]
        same_in_all = len(entries) == len(scenario.parts) and len({entry for _, entry in entries}) == 1
        for index, (part, entry) in enumerate(entries[:1] if same_in_all else entries):
            row = (
                _parameter("scenario", scenario.name, parameter, index) | vars(entry) | entry.estimate.columns
            )
            if same_in_all:
                yield row
            elif scenario.kind is SCALE_UP:
                yield row | {"from_year": part.year}
            else:
                yield row | {"part": f"{part.sex} {part.age_group}"}


def _conversion(settings: Settings) -> Iterator[Row]:
    known = model_file(CONVERSION).parameters
    overrides = dict(named_entries(settings.conversion, known, CONVERSION))
    for parameter in known.values():
        given = {"value": parameter.value, "source": parameter.source, "shipped": True}
        if parameter in overrides:
            setting = f"{CONVERSION}.{parameter.name}"
            value = parameter.accept(overrides[parameter], setting)
            given = {"value": value, "source": f"{SETTINGS_FILE}: {setting}", "shipped": False}
        yield _parameter(CONVERSION, "dhs", parameter, 0) | given


def _series(settings: Settings) -> Iterator[Row]:
    totals = [f"{disease}_{people}" for disease in MASS_TREATED_DISEASES for people in ("need", "treated")]
    _, known = causes_and_series(settings.gbd_causes)
    for series in (*known, *(Series("who", name, name) for name in totals)):
        origin = {"origin": series.source, "title": ORIGINS[series.source].title}
        widening = NormalDist().inv_cdf(0.975) / NormalDist().inv_cdf((1 + series.level) / 2)
        yield (
            vars(series)
            | origin
            | {"age_start": series.ages[0], "age_end": series.ages[1], "widening": widening}
        )


def _indicator(indicator: Indicator, approach: Approach) -> Row:
    return vars(indicator) | {
        "indicator": indicator.name,
        "listed": approach.name == REVISED or not indicator.revised_only,
        "maximum": indicator.maximum,
        "numerator": indicator.count,
        "denominator": indicator.per,
        "pooled_by": indicator.pooled_by if indicator.borrowable else None,
    }


def _source_order(indicator: Indicator, settings: Settings) -> Iterator[Row]:
    ranked = getattr(settings.fallback.order, indicator.family)
    order = dict.fromkeys([*ranked, *UNRANKED_STAND_INS.get(indicator.family, ()), "mixed"])
    for rank, origin in enumerate(order, 1):
        if origin in (indicator.only_from or order):
            yield {"indicator": indicator.name, "origin": origin, "rank": rank}


def indicator_defaults() -> Iterator[Row]:
    for indicator, defaults in shipped_table("indicator_defaults").items():
        yield from ({"indicator": indicator} | default for default in defaults)


def _treatment_packages() -> Iterator[Row]:
    for branch in shipped_table("treatment_packages")["branches"]:
        for helminths in ("high", "low", "none"):
            yield branch | {"helminths": helminths, "package": branch[helminths]}
