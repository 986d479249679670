"""Reads a `[scenarios.*]` table of averted.toml."""

from collections.abc import Iterator, Mapping
from typing import Any

from averted.errors import did_you_mean
from averted.models.core.daly import Convention
from averted.products.estimates import read_estimate, shipped_estimate
from averted.products.parameters import Parameter, model_file, named_entries
from averted.project.settings.load import parse_section, setting_name
from averted.project.settings.mistakes import SETTINGS_FILE, bad_setting
from averted.project.settings.sections import MethodSettings, Settings

from .kinds import INCIDENCE, KINDS, SCALE_UP, Kind
from .scenario import Entry, Part, Scenario, point_value

_MOST_PARTS = 200
_SEXES = ("male", "female")

Table = Mapping[str, Any]


def load_scenario(name: str, settings: Settings) -> Scenario:
    where = setting_name(["scenarios", name])
    table = dict(settings.scenarios[name])
    model = table.pop("model", SCALE_UP.name)
    if not isinstance(model, str) or model not in KINDS:
        raise bad_setting(
            f"is not valid for {where}.model.",
            f"{did_you_mean(str(model), KINDS)}Use {' or '.join(KINDS)}.",
            model,
        )
    kind = KINDS[model]
    draws = _whole(table.pop("draws", settings.uncertainty.draws), f"{where}.draws", 0, 10_000_000)
    first_year = _whole(table.pop("first_year", 1), f"{where}.first_year", 1, 2200)
    one_way = dict(_one_way(_subtable(table, "one_way", where), kind, f"{where}.one_way"))
    method = settings.method.model_dump() | _subtable(table, "method", where)

    parts = tuple((_groups if kind is INCIDENCE else _years)(table, method, first_year, where))
    for part in parts:
        _check(part, kind, parts[0], where)
    for key in one_way.keys() - parts[0].entries.keys():
        raise bad_setting(
            f"{where}.one_way.{key} varies a parameter that has no value.", f"Set {where}.{key} too."
        )
    return Scenario(name, kind, parts, one_way, draws if settings.uncertainty.draws else 0)


def _years(table: dict[str, Any], method: Table, first_year: int, where: str) -> Iterator[Part]:
    longest = max((len(values) for given in table.values() for values in _lists(given)), default=1)
    count = _whole(table.pop("years", longest), f"{where}.years", 1, _MOST_PARTS)
    convention = _convention(method, where)
    for index, entries in enumerate(_entries(table, SCALE_UP, count, "years", where)):
        yield Part(first_year + index, convention, _shipped(SCALE_UP) | entries)


def _groups(table: dict[str, Any], method: Table, year: int, where: str) -> Iterator[Part]:
    ages = table.pop("age_groups", ["all"])
    if (
        not isinstance(ages, list)
        or not all(isinstance(age, str) for age in ages)
        or not 0 < len(set(ages)) == len(ages)
    ):
        raise bad_setting(
            f"is not valid for {where}.age_groups.", 'List different names, such as ["0-4", "5+"].', ages
        )
    sexes = {sex: _subtable(table, sex, where) for sex in _SEXES if sex in table}
    shared = _entries(table, INCIDENCE, len(ages), "age groups", where)
    for sex, own in (sexes or {"both": {}}).items():
        inner = f"{where}.{sex}" if sexes else where
        convention = _convention({**method, **_subtable(own, "method", inner)}, inner)
        for age, common, entries in zip(
            ages, shared, _entries(own, INCIDENCE, len(ages), "age groups", inner), strict=True
        ):
            yield Part(year, convention, _shipped(INCIDENCE) | common | entries, sex, age)


def _entries(table: Table, kind: Kind, count: int, parts: str, where: str) -> list[dict[str, Entry]]:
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
            # Age groups given one by one are drawn one by one. Years keep one group, and the analyses decide.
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


def _shipped(kind: Kind) -> dict[str, Entry]:
    return {
        name: Entry(shipped_estimate(parameter), parameter.full_source, f"{kind.name}.{name}", shipped=True)
        for name, parameter in model_file(kind.name).parameters.items()
        if parameter.value is not None
    }


def _one_way(table: Table, kind: Kind, where: str) -> Iterator[tuple[str, tuple[float, float]]]:
    for parameter, given in named_entries(table, model_file(kind.name).parameters, where):
        yield parameter.name, _pair(parameter, given, f"{where}.{parameter.name}")


def _pair(parameter: Parameter, given: object, setting: str) -> tuple[float, float]:
    ends = [parameter.accept(end, setting) for end in given] if isinstance(given, list) else []
    if len(ends) != 2 or ends[0] > ends[1]:
        raise bad_setting(
            f"is not valid for {setting}.", "Give a low and a high value, in that order.", given
        )
    return ends[0], ends[1]


def _check(part: Part, kind: Kind, first: Part, where: str) -> None:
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


def _convention(method: Table, where: str) -> Convention:
    return parse_section(MethodSettings, method, f"{where}.method").convention


def _subtable(table: dict[str, Any], key: str, where: str) -> dict[str, Any]:
    inner = table.pop(key, {})
    if not isinstance(inner, dict):
        raise bad_setting(f"is not valid for {where}.{key}.", f"Write it as a table: [{where}.{key}].", inner)
    return dict(inner)


def _whole(given: object, setting: str, least: int, most: int) -> int:
    if isinstance(given, int) and not isinstance(given, bool) and least <= given <= most:
        return given
    raise bad_setting(
        f"is not valid for {setting}.", f"It must be a whole number from {least} to {most:,}.", given
    )
