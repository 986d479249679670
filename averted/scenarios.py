"""Coverage scale-up scenarios: read from averted.toml, and worked out year by year."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from .errors import AvertedError, Problem
from .models.coverage import ScaleUp, scale_up
from .models.daly import Convention
from .products.model import Inputs, years_lost
from .products.parameters import model_file, named_entries
from .project import SETTINGS_FILE
from .settings.load import setting_name

_MOST_YEARS = 200


@dataclass(frozen=True)
class Series:
    """A parameter's one value, or its value in each of the scenario's years."""

    values: tuple[float, ...]
    source: str
    shipped: bool = False


@dataclass(frozen=True)
class Scenario:
    name: str
    years: range
    series: dict[str, Series]

    @property
    def inputs(self) -> Inputs:
        unset = dict.fromkeys(model_file("scale_up").parameters, np.nan)
        return unset | {name: np.array(series.values) for name, series in self.series.items()}


def load_scenario(name: str, table: Mapping[str, Any]) -> Scenario:
    where = setting_name(["scenarios", name])
    known = model_file("scale_up").parameters
    entries = dict(table)
    first_year = _whole(entries.pop("first_year", 1), f"{where}.first_year", 2200)
    length = entries.pop("years", None)

    series = {p.name: Series((p.value,), p.source, True) for p in known.values() if p.value is not None}
    for parameter, given in named_entries(entries, known, where):
        setting = f"{where}.{parameter.name}"
        listed = given if isinstance(given, list) and given else [given]
        values = tuple(parameter.accept(value, setting) for value in listed)
        series[parameter.name] = Series(values, f"{SETTINGS_FILE}: {setting}")

    for parameter in known.values():
        if parameter.required and parameter.name not in series:
            remedy = f"Give one number, or a list with one for each year. {parameter.meaning}"
            raise AvertedError(Problem(f"{where}.{parameter.name} is missing.", remedy, SETTINGS_FILE))

    lengths = {key: len(value) for key, value in entries.items() if isinstance(value, list)}
    length = _whole(
        max(lengths.values(), default=1) if length is None else length, f"{where}.years", _MOST_YEARS
    )
    for key, count in lengths.items():
        if count != length:
            what = f"{where}.{key} has {count} values, but the scenario has {length} years."
            raise AvertedError(Problem(what, "Give one number, or one for each year.", SETTINGS_FILE))

    scenario = Scenario(name, range(first_year, first_year + length), series)
    _require_a_gain(scenario.inputs, where)
    return scenario


def _whole(given: object, setting: str, greatest: int) -> int:
    if isinstance(given, int) and not isinstance(given, bool) and 1 <= given <= greatest:
        return given
    remedy = f"It must be a whole number from 1 to {greatest}."
    raise AvertedError(Problem(f"is not valid for {setting}.", remedy, SETTINGS_FILE, value=given))


def _require_a_gain(x: Inputs, where: str) -> None:
    if np.any(x["coverage"] < x["baseline_coverage"]):
        remedy = "A scenario describes a scale-up: raise coverage, or lower the baseline."
        raise AvertedError(
            Problem(f"{where}.coverage is below its baseline_coverage.", remedy, SETTINGS_FILE)
        )
    if np.any(x["baseline_coverage"] * x["effectiveness"] >= 1):
        what = f"{where} has a baseline_coverage and an effectiveness of 1, which leave no deaths to avert."
        raise AvertedError(Problem(what, "Lower one of them.", SETTINGS_FILE))


def calculate(x: Inputs, convention: Convention) -> ScaleUp:
    return scale_up(
        population=x["population"],
        incidence=x["incidence"],
        mortality=x["mortality"],
        baseline_coverage=x["baseline_coverage"],
        coverage=x["coverage"],
        effectiveness=x["effectiveness"],
        wastage=x["wastage"],
        misuse=x["misuse"],
        yll_per_death=years_lost(x, convention),
        yld_per_yll=x["yld_per_yll"],
        yld_averted_share=x["yld_averted_share"],
    )


def scenario_impact(scenario: Scenario, convention: Convention) -> pl.DataFrame:
    result = calculate(scenario.inputs, convention)
    yearly = {"units": result.units, "deaths_averted": result.deaths, "dalys_averted": result.dalys}
    units = pl.when(pl.col("units") > 0).then("units")
    return pl.DataFrame(
        {"year": scenario.years} | {key: np.broadcast_to(v, len(scenario.years)) for key, v in yearly.items()}
    ).with_columns(
        scenario=pl.lit(scenario.name),
        deaths_per_unit=pl.col("deaths_averted") / units,
        dalys_per_unit=pl.col("dalys_averted") / units,
    )
