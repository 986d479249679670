"""Reads a `[scenarios.*]` table of averted.toml."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any

from pydantic import Field, field_validator

from averted.models.catalog import INCIDENCE, SCALE_UP, SCENARIO_MODELS
from averted.models.core.daly import Convention
from averted.models.core.model import ScenarioModel
from averted.products.estimates import read_estimate, shipped_estimate
from averted.products.parameters import Parameter, model_file, named_entries
from averted.project.settings.load import SectionType, parse_section, setting_name
from averted.project.settings.mistakes import SETTINGS_FILE, bad_setting
from averted.project.settings.section import Section, one_of
from averted.project.settings.sections import MethodSettings, Settings

from .scenario import Entry, Part, Scenario, point_value


class _ModelChoice(Section):
    model: Annotated[str, one_of(SCENARIO_MODELS)] = SCALE_UP.name


class _OwnMethod(Section):
    method: dict[str, Any] = Field(default={})


class _Options(_OwnMethod):
    draws: Annotated[int, Field(ge=0, le=10_000_000)] | None = None
    first_year: Annotated[int, Field(ge=1, le=2200)] = 1
    one_way: dict[str, Any] = Field(default={})


class _ScaleUpOptions(_Options):
    years: Annotated[int, Field(ge=1, le=200)] | None = None


class _IncidenceOptions(_Options):
    age_groups: list[str] = Field(default=["all"])
    male: dict[str, Any] | None = None
    female: dict[str, Any] | None = None

    @field_validator("age_groups")
    @classmethod
    def _different_names(cls, names: list[str]) -> list[str]:
        if not names or len(set(names)) < len(names):
            raise ValueError('List different names, such as ["0-4", "5+"]')
        return names


def scenarios_of(settings: Settings) -> dict[str, Scenario]:
    return {name: _load_scenario(name, settings) for name in settings.scenarios}


def _load_scenario(name: str, settings: Settings) -> Scenario:
    where = setting_name(["scenarios", name])
    table = dict(settings.scenarios[name])
    kind = SCENARIO_MODELS[_options(_ModelChoice, table, where).model]
    options = (
        _options(_IncidenceOptions, table, where)
        if kind is INCIDENCE
        else _options(_ScaleUpOptions, table, where)
    )
    one_way = dict(_one_way(options.one_way, kind, f"{where}.one_way"))
    method = settings.method.model_dump() | options.method
    if isinstance(options, _IncidenceOptions):
        parts = tuple(_groups(table, method, options, where))
    else:
        parts = tuple(_years(table, method, options, where))
    for part in parts:
        _check(part, kind, parts[0], where)
    for key in one_way:
        if key not in parts[0].entries:
            what = f"{where}.one_way.{key} varies a parameter that has no value."
            raise bad_setting(what, f"Set {where}.{key} too.")
    draws = settings.uncertainty.draws if options.draws is None else options.draws
    return Scenario(name, kind, parts, one_way, draws if settings.uncertainty.draws else 0)


def _options(section: type[SectionType], table: dict[str, Any], where: str) -> SectionType:
    """Removes a section's keys from `table`, and checks them. The keys that remain are parameters."""
    return parse_section(
        section, {key: table.pop(key) for key in section.model_fields if key in table}, where
    )


def _years(
    table: dict[str, Any], method: Mapping[str, Any], options: _ScaleUpOptions, where: str
) -> Iterator[Part]:
    longest = max((len(values) for given in table.values() for values in _lists(given)), default=1)
    count = options.years or longest
    parse_section(_ScaleUpOptions, {"years": count}, where)  # The limits also hold for the length of a list.
    convention = _convention(method, where)
    for index, entries in enumerate(_entries(table, SCALE_UP, count, "years", where)):
        yield Part(options.first_year + index, convention, _shipped(SCALE_UP) | entries)


def _groups(
    table: dict[str, Any], method: Mapping[str, Any], options: _IncidenceOptions, where: str
) -> Iterator[Part]:
    ages = options.age_groups
    sexes = {sex: dict(own) for sex in ("male", "female") if (own := getattr(options, sex)) is not None}
    shared = _entries(table, INCIDENCE, len(ages), "age groups", where)
    for sex, own in (sexes or {"both": {}}).items():
        inner = f"{where}.{sex}" if sexes else where
        convention = _convention({**method, **_options(_OwnMethod, own, inner).method}, inner)
        for age, common, entries in zip(
            ages, shared, _entries(own, INCIDENCE, len(ages), "age groups", inner), strict=True
        ):
            yield Part(options.first_year, convention, _shipped(INCIDENCE) | common | entries, sex, age)


def _entries(
    table: Mapping[str, Any], kind: ScenarioModel, count: int, parts: str, where: str
) -> list[dict[str, Entry]]:
    """Each parameter is given once for all parts, or with a list wherever a number could stand."""
    by_part: list[dict[str, Entry]] = [{} for _ in range(count)]
    for parameter, given in named_entries(table, model_file(kind.name).parameters, where):
        setting = f"{where}.{parameter.name}"
        for values in _lists(given):
            if len(values) != count:
                what = f"{setting} has {len(values)} values, but the scenario has {count} {parts}."
                raise bad_setting(what, "Give one value, or one for each.")
        for index, entries in enumerate(by_part):
            estimate = read_estimate(parameter, _pick(given, index), setting)
            # Age groups given one by one are drawn one by one. Years share a group, which `drawn` can split.
            group = f"{setting}/{index}" if kind is INCIDENCE and _lists(given) else setting
            entries[parameter.name] = Entry(
                estimate, f"{SETTINGS_FILE}: {setting}", group, listed=bool(_lists(given))
            )
    return by_part


def _lists(given: object) -> list[list[Any]]:
    return [
        value for value in (given.values() if isinstance(given, dict) else [given]) if isinstance(value, list)
    ]


def _pick(given: object, index: int) -> object:
    if isinstance(given, dict):
        return {key: _pick(value, index) for key, value in given.items()}
    return given[index] if isinstance(given, list) else given


def _shipped(kind: ScenarioModel) -> dict[str, Entry]:
    return {
        name: Entry(shipped_estimate(parameter), parameter.full_source, f"{kind.name}.{name}", shipped=True)
        for name, parameter in model_file(kind.name).parameters.items()
        if parameter.value is not None
    }


def _one_way(
    table: Mapping[str, Any], kind: ScenarioModel, where: str
) -> Iterator[tuple[str, tuple[float, float]]]:
    for parameter, given in named_entries(table, model_file(kind.name).parameters, where):
        yield parameter.name, _pair(parameter, given, f"{where}.{parameter.name}")


def _pair(parameter: Parameter, given: object, setting: str) -> tuple[float, float]:
    ends = [parameter.accept(end, setting) for end in given] if isinstance(given, list) else []
    if len(ends) != 2 or ends[0] > ends[1]:
        raise bad_setting(
            f"is not valid for {setting}.", "Give a low and a high value, in that order.", given
        )
    return ends[0], ends[1]


def _check(part: Part, kind: ScenarioModel, first: Part, where: str) -> None:
    for name, parameter in model_file(kind.name).parameters.items():
        wanted = parameter.required or (name == "coverage" and name in first.entries)
        if wanted and name not in part.entries:
            raise bad_setting(
                f"{where}.{name} is missing.", f"Give one value, or a list. {parameter.meaning}"
            )
    if "coverage" not in part.entries:
        return
    if "coverage" not in first.entries:
        raise bad_setting(f"{where}.coverage is set for one sex only.", "Set it for both, or for neither.")
    baseline = point_value("baseline_coverage", part)
    if point_value("coverage", part) < baseline:
        remedy = "A scenario describes a scale-up: raise coverage, or lower the baseline."
        raise bad_setting(f"{where}.coverage is below its baseline_coverage.", remedy)
    if baseline * point_value("effectiveness", part) >= 1:
        what = f"{where} has a baseline_coverage and an effectiveness of 1, which leave no deaths to avert."
        raise bad_setting(what, "Lower one of them.")


def _convention(method: Mapping[str, Any], where: str) -> Convention:
    return parse_section(MethodSettings, method, f"{where}.method").convention
