"""A scenario's point estimates, and the analyses that need no draws. Each function gives one table's rows."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, get_args

import numpy as np

from averted.models.core.daly import Convention, Discounting, Values, yll_per_death
from averted.models.core.model import ScenarioResults
from averted.schema.row import Row

from .scenario import Part, Scenario, added, point_value

LOW, HIGH = 0, 1


def with_ratios(measures: ScenarioResults) -> ScenarioResults:
    """Adds a scale-up's results per unit and its cost per DALY. One that has nothing to divide by is NaN."""
    if "units" not in measures:
        return measures
    units, dalys = (
        np.where(measures[name] != 0, measures[name], np.nan) for name in ("units", "dalys_averted")
    )
    return measures | {
        "deaths_per_unit": measures["deaths_averted"] / units,
        "dalys_per_unit": measures["dalys_averted"] / units,
        "cost_per_daly": measures["cost"] / dalys,
    }


def numbers(measures: Mapping[str, Values]) -> Row:
    return {name: float(value) if np.isfinite(value) else None for name, value in measures.items()}


def point_estimates(scenario: Scenario) -> Iterator[Row]:
    for part, measures in zip(scenario.parts, scenario.evaluate(), strict=True):
        yield {"year": part.year, "sex": part.sex, "age_group": part.age_group} | numbers(
            with_ratios(measures)
        )


def varied(scenario: Scenario) -> list[str]:
    """The parameters that have a range, or values for the one-way analysis."""
    ranged = {name for part in scenario.parts for name in part.entries if _ends(scenario, name, part)}
    return sorted(ranged)


def _ends(scenario: Scenario, name: str, part: Part) -> tuple[float, float] | None:
    ends = scenario.one_way.get(name) or part.entries[name].estimate.bounds
    return ends if ends and ends[LOW] < ends[HIGH] else None


def end_value(scenario: Scenario, name: str, end: int) -> float:
    """A parameter's low or high value: the mean over years or groups, where it differs between them."""
    return float(
        np.mean(
            [
                ends[end]
                for part in scenario.parts
                if name in part.entries and (ends := _ends(scenario, name, part))
            ]
        )
    )


def total_with(scenario: Scenario, moved: Mapping[str, int]) -> ScenarioResults:
    """The scenario's totals with some parameters at their low or high end, in every part at once."""

    def value_of(name: str, part: Part) -> float:
        ends = _ends(scenario, name, part) if name in moved else None
        return ends[moved[name]] if ends else point_value(name, part)

    return with_ratios(added(scenario.evaluate(value_of)))


def one_way(scenario: Scenario) -> Iterator[Row]:
    """Each parameter at its ends, then all at their worst and best: by DALYs, or else by DALYs per unit or cost."""
    yield {"input": "all", "variant": "base"} | numbers(total_with(scenario, {}))
    best = {}
    for name in varied(scenario):
        results = [numbers(total_with(scenario, {name: end})) for end in (LOW, HIGH)]
        for end, variant in enumerate(("low", "high")):
            yield {"input": name, "variant": variant, "value": end_value(scenario, name, end)} | results[end]
        merit = [(r["dalys_averted"] or 0, r["dalys_per_unit"] or 0, -(r["cost"] or 0)) for r in results]
        best[name] = HIGH if merit[HIGH] >= merit[LOW] else LOW
    if best:
        yield {"input": "all", "variant": "worst"} | numbers(
            total_with(scenario, {n: 1 - end for n, end in best.items()})
        )
        yield {"input": "all", "variant": "best"} | numbers(total_with(scenario, best))


def conventions(scenario: Scenario) -> Iterator[Row]:
    """The result under every way of discounting, with and without age weights. A set `yll_per_death` is left out."""
    for discounting in ("none", *get_args(Discounting)):
        for age_weighting in (False, True):
            parts = tuple(_revalued(part, discounting, age_weighting) for part in scenario.parts)
            total = added(replace(scenario, parts=parts).evaluate())
            years = sum(
                yll_per_death(point_value("age_at_death", part), part.convention) for part in parts
            ) / len(parts)
            yield {
                "discounting": discounting,
                "age_weighting": age_weighting,
                "measure": scenario.kind.outcomes[0],
                **numbers({"yll_per_death": years, "result": total[scenario.kind.outcomes[0]]}),
            }


def _revalued(part: Part, discounting: Any, age_weighting: bool) -> Part:
    if discounting == "none":
        convention = replace(part.convention, discount_rate=0.0)
    else:
        rate = part.convention.discount_rate or Convention.discount_rate
        convention = replace(part.convention, discount_rate=rate, discounting=discounting)
    entries = {name: entry for name, entry in part.entries.items() if name != "yll_per_death"}
    return replace(part, convention=replace(convention, age_weighting=age_weighting), entries=entries)
