"""A scenario as the analyses see it: parts to add up, each with an estimate for every parameter."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from averted.models.core.daly import Convention, Values
from averted.models.core.model import ScenarioModel, ScenarioResults
from averted.products.estimates import Estimate
from averted.products.parameters import model_file


@dataclass(frozen=True)
class Entry:
    estimate: Estimate
    source: str
    draw_group: str
    """Entries of one group take the same draw, or the same quantile where their distributions differ."""
    shipped: bool = False
    listed: bool = False
    """Whether it was given part by part."""


@dataclass(frozen=True)
class Part:
    """One year of a scale-up, or one age and sex of an incidence-based burden."""

    year: int
    convention: Convention
    entries: dict[str, Entry]
    sex: str = "both"
    age_group: str = "all"


ValueOf = Callable[[str, Part], Values]
"""Gives a parameter's value, or its draws, in one part."""


def point_value(name: str, part: Part) -> float:
    return part.entries[name].estimate.value


@dataclass(frozen=True)
class Scenario:
    name: str
    kind: ScenarioModel
    parts: tuple[Part, ...]
    one_way: dict[str, tuple[float, float]]
    """Low and high values for the one-way analysis, where they are not the 95% interval."""
    draws: int

    def evaluate(self, value_of: ValueOf = point_value) -> Iterator[ScenarioResults]:
        unset = dict.fromkeys(model_file(self.kind.name).parameters, np.nan)
        for part in self.parts:
            yield self.kind.calculate(
                unset | {name: value_of(name, part) for name in part.entries}, part.convention
            )


def added(results: Iterable[ScenarioResults]) -> ScenarioResults:
    total: ScenarioResults = {}
    for measures in results:
        total = {name: total[name] + values if total else values for name, values in measures.items()}
    return total
