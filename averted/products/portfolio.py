"""The project's products: those that ship, the variants that it declares, and its overrides of both."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from ..errors import did_you_mean
from ..places import find_country, suggest_countries
from ..project import SETTINGS_FILE
from ..registry.indicators import INDICATORS
from ..settings.load import setting_name
from ..settings.refusal import bad_setting
from ..uncertainty.estimates import Estimate, read_estimate, shipped_estimate
from .catalog import MODELS
from .model import Model
from .parameters import Parameter, as_parameter, model_file, named_entries


@dataclass(frozen=True)
class Assignment:
    """A value for one parameter, perhaps in one country only, or from one year on."""

    parameter: str
    estimate: Estimate
    source: str
    draw_group: str
    """Countries and products that share an assignment share its draws."""
    shipped: bool = False
    iso3: str | None = None
    from_year: int | None = None


@dataclass(frozen=True)
class Product:
    name: str
    model: Model
    unit: str
    parameters: Mapping[str, Parameter]
    assignments: tuple[Assignment, ...]
    """Where several apply to one country and year, the last wins."""
    like: str | None = None


def load_products(tables: Mapping[str, Mapping[str, Any]]) -> dict[str, Product]:
    """Every product, given the `[products]` tables of averted.toml."""
    shipped = {name: model for model in MODELS.values() for name in model_file(model.name).products}
    products: dict[str, Product] = {}

    def load(name: str, waiting: tuple[str, ...] = ()) -> Product:
        if name in products:
            return products[name]
        table = dict(tables.get(name, {}))
        if name in shipped:
            follows = model_file(shipped[name].name).follows
            base = _shipped(name, shipped[name], load(follows) if follows else None)
        else:
            like = _original(name, table.pop("like", None), [*shipped, *tables], waiting)
            base = replace(load(like, (*waiting, name)), name=name, like=like)
        products[name] = _overridden(base, table)
        return products[name]

    return {name: load(name) for name in dict.fromkeys([*shipped, *tables])}


def _shipped(name: str, model: Model, followed: Product | None) -> Product:
    file = model_file(model.name)
    own = file.products[name]
    parameters = {key: replace(p, value=own.get(key, p.value)) for key, p in file.parameters.items()}
    assignments = [
        Assignment(p.name, shipped_estimate(p), p.full_source, f"{model.name}.{p.name}", shipped=True)
        for p in parameters.values()
        if p.value is not None
    ]
    if followed:
        renamed = {key: f"treatment_{key}" if key in parameters else key for key in followed.parameters}
        parameters |= {renamed[key]: replace(p, name=renamed[key]) for key, p in followed.parameters.items()}
        assignments += [replace(a, parameter=renamed[a.parameter]) for a in followed.assignments]
    parameters |= {need.indicator: as_parameter(INDICATORS[need.indicator]) for need in model.needs}
    return Product(name, model, own["unit"], parameters, tuple(assignments))


def _original(name: str, like: object, known: list[str], waiting: tuple[str, ...]) -> str:
    """The product that a variant is like."""
    where = setting_name(["products", name])
    others = [other for other in known if other != name]
    if like is None:
        remedy = (
            f'{did_you_mean(name, others)}To declare a variant, add a line such as like = "pneumonia_ppt".'
        )
        raise bad_setting(f"{where} is not a product.", remedy)
    if not re.fullmatch(r"[a-z][a-z0-9_]*", name):
        raise bad_setting(f"{where} is not a valid name.", "Use small letters, digits and underscores.")
    if like not in others:
        remedy = f"{did_you_mean(str(like), others)}The products are: {', '.join(dict.fromkeys(others))}."
        raise bad_setting(f"is not valid for {where}.like.", remedy, like)
    if like in waiting:
        raise bad_setting(
            f"makes {where}.like go round in a circle.", "Base one of them on a shipped product.", like
        )
    return str(like)


def _overridden(base: Product, table: dict[str, Any]) -> Product:
    where = f"products.{base.name}"
    if "like" in table:
        raise bad_setting(f"{where}.like is set on a shipped product.", "Give the variant a name of its own.")
    unit = table.pop("unit", base.unit)
    if not isinstance(unit, str) or (not base.like and unit != base.unit):
        remedy = "Only a variant can name its own unit, as text in quotes."
        raise bad_setting(f"is not valid for {where}.unit.", remedy, unit)

    given = sorted(_assignments(table, base.parameters, where), key=_specificity)
    product = replace(base, unit=unit, assignments=(*base.assignments, *given))
    _require_companions(product, given)
    return product


def _specificity(assignment: Assignment) -> tuple[bool, int]:
    return assignment.iso3 is not None, assignment.from_year or 0


def _assignments(
    table: Mapping[str, Any],
    known: Mapping[str, Parameter],
    where: str,
    iso3: str | None = None,
    from_year: int | None = None,
) -> Iterator[Assignment]:
    entries = dict(table)
    if iso3 is None:
        seen: dict[str, str] = {}
        for place, inner in _subtables(entries.pop("countries", {}), f"{where}.countries"):
            name = f"{where}.countries.{setting_name([place])}"
            country = find_country(place)
            if country is None:
                raise bad_setting(
                    f"{name} is not a country.", f"{suggest_countries(place)}Use its ISO3 code."
                )
            if seen.setdefault(country, place) != place:
                raise bad_setting(f"{name} is the same country as {seen[country]}.", "Merge the two tables.")
            yield from _assignments(inner, known, name, country, from_year)
    if from_year is None:
        for year, inner in _subtables(entries.pop("from", {}), f"{where}.from"):
            if not re.fullmatch(r"(19|20)[0-9]{2}", year):
                raise bad_setting(f"{where}.from.{year} is not a year.", f"Write it as [{where}.from.2024].")
            yield from _assignments(inner, known, f"{where}.from.{year}", iso3, int(year))

    cited = entries.pop("source", None)
    for parameter, given in named_entries(entries, known, where):
        setting = f"{where}.{parameter.name}"
        source = f"{SETTINGS_FILE}: {setting}" + (f" ({cited})" if cited else "")
        estimate = read_estimate(parameter, given, setting)
        yield Assignment(parameter.name, estimate, source, setting, iso3=iso3, from_year=from_year)


def _subtables(tables: object, where: str) -> list[tuple[str, dict[str, Any]]]:
    if not isinstance(tables, dict) or not all(isinstance(inner, dict) for inner in tables.values()):
        example = "MLI" if where.endswith("countries") else "2024"
        raise bad_setting(f"{where} must hold tables.", f"Write a heading such as [{where}.{example}].")
    return list(tables.items())


def _require_companions(product: Product, given: list[Assignment]) -> None:
    for assignment in given:
        companion = product.parameters[assignment.parameter].needs
        if companion and not any(
            other.parameter == companion
            and other.iso3 in (None, assignment.iso3)
            and (other.from_year or 0) <= (assignment.from_year or 0)
            for other in product.assignments
        ):
            what = f"products.{product.name} sets {assignment.parameter} without {companion}."
            raise bad_setting(what, "Set both, for the same countries and years.")
