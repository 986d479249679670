"""Lays the settings and the shipped rules out as tables, so that SQL can join them."""

import tomllib
from collections.abc import Iterator
from importlib.resources import files
from typing import Any

import polars as pl

from averted.analysis.scenarios.kinds import SCALE_UP
from averted.products.parameters import Parameter, model_file, named_entries
from averted.project.folder import Project
from averted.project.settings.mistakes import SETTINGS_FILE
from averted.reference.indicators import MASS_TREATED_DISEASES, indicators_with
from averted.reference.places import countries
from averted.reference.series import Series, causes_and_series
from averted.schema.row import Row
from averted.schema.tables import TABLES

REPORT_ORIGIN = "reports"


def per_person_indicator(product: str) -> str:
    """The name under which a mass treatment's impact per person goes up the fallback ladder."""
    return f"{product}/per_person"


def rule_tables(project: Project) -> dict[str, pl.DataFrame]:
    settings = project.settings
    rows: dict[str, Any] = {
        "settings": [settings.project.model_dump() | settings.fallback.model_dump()],
        "products": (
            {
                "product": p.name,
                "title": p.title or p.name,
                "model": p.model.name,
                "unit": p.unit,
                "disease": p.model.disease,
                "variant_of": p.like,
                "ages": p.model.ages or None,
                "contents": " ".join(p.model.contents) or None,
            }
            for p in project.products.values()
        ),
        "parameters": _parameters(project),
        "rules.series": _series(project),
        "rules.indicators": _indicators(project),
        "rules.source_order": _source_order(project),
        "rules.defaults": indicator_defaults(),
        "rules.needs": (
            vars(need) | {"product": p.name, "carried": p.model.carried}
            for p in project.products.values()
            for need in p.needs_in_use
        ),
        "rules.treatment_packages": _treatment_packages(),
    }
    tables = {name: pl.DataFrame(list(given), schema=TABLES[name].schema) for name, given in rows.items()}
    return tables | {"countries": countries()}


def _parameters(project: Project) -> Iterator[Row]:
    def row(scope: str, owner: str, parameter: Parameter, precedence: int, /, **given: Any) -> Row:
        named = {
            "scope": scope,
            "owner": owner,
            "parameter": parameter.name,
            "value_unit": parameter.shown_unit,
        }
        return named | {"precedence": precedence} | given

    for product in project.products.values():
        for precedence, assignment in enumerate(product.assignments_in_use):
            parameter = product.parameters[assignment.parameter]
            yield row(
                "product",
                product.name,
                parameter,
                precedence,
                **vars(assignment),
                **assignment.estimate.columns,
            )

    for scenario in project.scenarios.values():
        for name, parameter in model_file(scenario.kind.name).parameters.items():
            entries = [(part, part.entries[name]) for part in scenario.parts if name in part.entries]
            shared = len(entries) == len(scenario.parts) and len({entry for _, entry in entries}) == 1
            for index, (part, entry) in enumerate(entries[:1] if shared else entries):
                where = (
                    {"from_year": part.year}
                    if scenario.kind is SCALE_UP
                    else {"part": f"{part.sex} {part.age_group}"}
                )
                given = vars(entry) | entry.estimate.columns | ({} if shared else where)
                yield row("scenario", scenario.name, parameter, index, **given)

    known = model_file("conversion").parameters
    overrides = dict(named_entries(project.settings.conversion, known, "conversion"))
    for parameter in known.values():
        given = {"value": parameter.value, "source": parameter.source, "shipped": True}
        if parameter in overrides:
            setting = f"conversion.{parameter.name}"
            value = parameter.accept(overrides[parameter], setting)
            given = {"value": value, "source": f"{SETTINGS_FILE}: {setting}", "shipped": False}
        yield row("conversion", "dhs", parameter, 0, **given)


def _series(project: Project) -> Iterator[Row]:
    totals = [f"{disease}_{people}" for disease in MASS_TREATED_DISEASES for people in ("need", "treated")]
    _, known = causes_and_series(project.settings.gbd_causes)
    for series in (*known, *(Series("who", name, name) for name in totals)):
        yield vars(series) | {"origin": series.source, "age_start": series.ages[0], "age_end": series.ages[1]}


def _indicators(project: Project) -> Iterator[Row]:
    for indicator in indicators_with(project.settings.diseases).values():
        yield vars(indicator) | {
            "indicator": indicator.name,
            "maximum": indicator.maximum,
            "numerator": indicator.count,
            "denominator": indicator.per,
            "pooled_by": indicator.pooled_by if indicator.borrowable else None,
        }
    for product in project.products.values():
        if product.model.carried:
            yield {
                "indicator": per_person_indicator(product.name),
                "own_year_only": False,
                "pooled_by": "median",
                "lent_if_endemic": product.model.disease,
                "supply": "",
            }


def _source_order(project: Project) -> Iterator[Row]:
    for indicator in indicators_with(project.settings.diseases).values():
        order = dict.fromkeys([*getattr(project.settings.fallback.order, indicator.family), "mixed"])
        yield from (
            {"indicator": indicator.name, "origin": name, "rank": i} for i, name in enumerate(order, 1)
        )
    for product in project.products.values():
        if product.model.carried:
            yield {"indicator": per_person_indicator(product.name), "origin": REPORT_ORIGIN, "rank": 1}


def indicator_defaults() -> Iterator[Row]:
    for indicator, defaults in _reference("indicator_defaults").items():
        yield from ({"indicator": indicator} | default for default in defaults)


def _treatment_packages() -> Iterator[Row]:
    for branch in _reference("treatment_packages")["branches"]:
        for helminths in ("high", "low", "none"):
            yield branch | {"helminths": helminths, "package": branch[helminths]}


def _reference(name: str) -> dict[str, Any]:
    return tomllib.loads((files("averted.reference") / f"{name}.toml").read_text(encoding="utf-8"))
