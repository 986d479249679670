"""A scenario's Monte Carlo: its intervals, and what drives them. Each function gives one table's rows."""

from collections.abc import Iterator
from functools import cache
from itertools import accumulate

import numpy as np

from averted.analysis.sampling import Sampler, percentiles
from averted.analysis.sensitivity import regression_coefficients
from averted.analysis.totals import chance_within
from averted.models.catalog import SCALE_UP
from averted.models.core.daly import Values
from averted.models.core.model import ScenarioResults
from averted.products.distributions import Array, Distribution
from averted.schema.row import Row

from .deterministic import HIGH, LOW, end_value, numbers, total_with, varied, with_ratios
from .scenario import Part, Scenario, ValueOf, added

_RUN_DRAWS = 16_000
_PERCENTILES = {
    "lower_95": 0.025,
    "lower_90": 0.05,
    "lower_50": 0.25,
    "median": 0.5,
    "upper_50": 0.75,
    "upper_90": 0.95,
    "upper_95": 0.975,
}


def drawn(scenario: Scenario, seed: int, years: str = "together") -> ValueOf:
    """With `years` "together", a parameter given by year keeps its quantile. One given once is drawn once."""
    sampler = Sampler(seed, scenario.draws)

    @cache
    def sample(group: str, distribution: Distribution) -> Array:
        return distribution.sample(sampler.generator(group), sampler.draws)

    def value_of(name: str, part: Part) -> Values:
        entry = part.entries[name]
        distribution = entry.estimate.distribution
        if distribution is None:
            return entry.estimate.value
        if scenario.kind is not SCALE_UP:
            return sample(entry.draw_group, distribution)
        group = (
            f"{entry.draw_group}/{part.year}" if years == "independent" and entry.listed else entry.draw_group
        )
        return sampler.quantiles(group, distribution)

    return value_of


def _total(scenario: Scenario, value_of: ValueOf) -> ScenarioResults:
    """The draws of the scenario's totals, worked out in runs that stay in the processor's cache."""

    def run(draws: slice) -> ScenarioResults:
        def some(name: str, part: Part) -> Values:
            values = value_of(name, part)
            return values[draws] if isinstance(values, np.ndarray) else values

        return added(scenario.evaluate(some))

    runs = [run(slice(start, start + _RUN_DRAWS)) for start in range(0, scenario.draws, _RUN_DRAWS)]
    return {
        name: np.concatenate([each[name] for each in runs]) if np.ndim(first) else first
        for name, first in runs[0].items()
    }


def intervals(scenario: Scenario, seed: int, threshold: float | None = None) -> Iterator[Row]:
    if not scenario.draws:
        return
    if scenario.kind is not SCALE_UP:
        total = _total(scenario, drawn(scenario, seed))
        yield from _summaries(total, threshold, years="together", span="year", year=scenario.parts[0].year)
        return
    for years in ("together", "independent"):
        yearly = list(scenario.evaluate(drawn(scenario, seed, years)))
        for span, results in (
            ("year", yearly),
            ("cumulative", accumulate(yearly, lambda *pair: added(pair))),
        ):
            for part, measures in zip(scenario.parts, results, strict=True):
                yield from _summaries(
                    with_ratios(measures), threshold, years=years, span=span, year=part.year
                )


def _summaries(measures: ScenarioResults, threshold: float | None, **keys: object) -> Iterator[Row]:
    for measure, values in measures.items():
        mean = float(np.mean(values))
        if np.isnan(mean):
            continue
        found = dict(
            zip(_PERCENTILES, percentiles(np.atleast_1d(values), tuple(_PERCENTILES.values())), strict=True)
        )
        if measure == "cost_per_daly" and threshold is not None:
            cost, dalys = np.atleast_1d(measures["cost"], measures["dalys_averted"])
            found["chance_within_threshold"] = chance_within(cost, dalys, threshold)
        yield keys | {"measure": measure} | numbers(found | {"mean": mean})


def sensitivity(scenario: Scenario, seed: int) -> Iterator[Row]:
    """The regression takes each parameter's mean over years or groups, with years moving together."""
    names = varied(scenario)
    if not names:
        return
    base = total_with(scenario, {})
    at_ends = {name: [total_with(scenario, {name: end}) for end in (LOW, HIGH)] for name in names}
    value_of = drawn(scenario, seed)
    total = _total(scenario, value_of) if scenario.draws > 1 else {}
    inputs = [
        sum(value_of(name, part) for part in scenario.parts if name in part.entries)
        for name in names
        if total
    ]

    for measure in (outcome for outcome in scenario.kind.outcomes if outcome in base):
        shape = (1, scenario.draws)
        coefficients = (
            regression_coefficients(inputs, total[measure], shape)[0] if total else [np.nan] * len(names)
        )
        for name, coefficient in zip(names, coefficients, strict=True):
            low, high = at_ends[name]
            found = {"result": base[measure], "result_at_low": low[measure], "result_at_high": high[measure]}
            ends = {"low": end_value(scenario, name, LOW), "high": end_value(scenario, name, HIGH)}
            yield {"measure": measure, "input": name} | numbers(
                found | ends | {"regression_coefficient": coefficient}
            )
