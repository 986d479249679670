"""How a model plugs into the pipeline: what it reads, and what it gives back."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .daly import Convention, Values, yll_per_death
from .impact import Impact, weighted_sum
from .naming import named

Inputs = Mapping[str, Values]
"""Parameters and indicators by name. One that has no value is NaN."""


class InputValues(dict[str, Values]):
    """Inputs, of which any that is absent reads as NaN."""

    def __missing__(self, name: str) -> Values:
        return np.float64(np.nan)


@dataclass(frozen=True)
class Need:
    """An indicator that a model reads."""

    indicator: str
    required: bool = True
    burden: bool = True
    """A result carries the weakest basis among its burden inputs."""
    own_only: bool = False
    """Whether only the country's own value is used, and never a borrowed one."""
    required_if: str | None = None
    """The name of a switch. When that is on, the indicator is required."""
    only_if: str | None = None
    """The name of a switch. The indicator is read only when that is on."""


@dataclass(frozen=True)
class Stratum:
    """One age or risk group's impact per unit, and the share of the units that this applies to."""

    name: str
    impact: Impact
    share_of_units: Values = 1.0
    counted: Any = True
    """False where the inputs say nothing about this group."""


@dataclass(frozen=True)
class ModelResult:
    strata: list[Stratum]
    population: Any
    """Whom the result covers, in words."""
    notes: dict[str, Any] = field(default_factory=dict)
    """The code of each note in notes.py, with the condition under which it applies."""

    @property
    def total(self) -> Impact:
        return weighted_sum((stratum.share_of_units, stratum.impact) for stratum in self.strata)


@dataclass(frozen=True)
class Model:
    """The model of a product. Its parameters and products are in models/<name>.toml."""

    name: str
    description: str
    disease: str
    needs: tuple[Need, ...]
    calculate: Callable[[Inputs, Convention], ModelResult]
    endemic: str | None = None
    """The flag, if any, that makes the result zero where it is 0 and unknown where it is missing."""
    mass_treatment: bool = False
    """Whether results exist only for years with treatment reports. Other years then use the nearest report."""
    ages: str = ""
    """For a model that serves any disease: `under_five`, `all` or `two_strata`."""
    burden_parameters: tuple[str, ...] = ()
    """Parameters that stand in for burden data, and so count towards the basis."""
    effect: Callable[[Inputs], Values] | None = None
    """The share of its users' deaths that it averts, which a package needs to know."""
    other_outcomes: Callable[[Inputs, Convention], Mapping[str, Values]] | None = None
    """Results per unit that are shown apart from the DALYs."""
    contents: Mapping[str, "Model"] = field(default_factory=dict)
    """The products in a package, each with its model."""

    @property
    def signature(self) -> tuple[object, ...]:
        """All that tells one model from another."""
        return self.name, self.disease, self.ages, [(name, m.signature) for name, m in self.contents.items()]

    def net_other_outcomes(self, x: Inputs, convention: Convention) -> dict[str, Values]:
        """The other outcomes, after substitution and attribution."""
        found = self.other_outcomes(x, convention) if self.other_outcomes else {}
        return {name: values * net_share(x) for name, values in found.items()}

    def run(self, x: Inputs, convention: Convention) -> ModelResult:
        """The model's outcome: net, if the project says what share to claim, and zero where it is not endemic."""
        outcome = self.calculate(x, convention)
        net = net_share(x)
        if np.any(net != 1):
            strata = [replace(each, impact=weighted_sum([(net, each.impact)])) for each in outcome.strata]
            notes = outcome.notes | {"net_impact": net != 1}
            outcome = replace(outcome, strata=strata, notes=notes)
        absent = self.not_endemic(x)
        if not absent.any():
            return outcome
        strata = [
            replace(
                each, impact=Impact(**{k: np.where(absent, 0.0, v) for k, v in vars(each.impact).items()})
            )
            for each in outcome.strata
        ]
        notes = {code: applies & ~absent for code, applies in outcome.notes.items()}
        notes["not_endemic"] = absent
        return replace(outcome, strata=strata, notes=notes)

    def not_endemic(self, x: Inputs) -> NDArray[np.bool_]:
        return np.asarray(x[self.endemic] == 0 if self.endemic else False)


def net_share(x: Inputs) -> Values:
    """What is left of a gross impact after substitution and attribution."""
    return named("Share claimed", (1 - given_or(x["substitution"], 0.0)) * given_or(x["attribution"], 1.0))


def endemic_flag(disease: str) -> str | None:
    return "malaria_endemic" if disease == "malaria" else None


def given_or(given: Values, otherwise: Values) -> Values:
    """An optional input where it is set, and `otherwise` elsewhere."""
    unset = np.isnan(given)
    return otherwise if np.all(unset) else np.where(unset, otherwise, given)


def years_lost(inputs: Inputs, convention: Convention, prefix: str = "") -> Values:
    """The `yll_per_death` that the user set, or else what the convention gives for `age_at_death`."""
    return given_or(
        inputs[f"{prefix}yll_per_death"], yll_per_death(inputs[f"{prefix}age_at_death"], convention)
    )


ScenarioResults = dict[str, Values]
"""A scenario's results by name, such as `dalys_averted`."""


@dataclass(frozen=True)
class ScenarioModel:
    """The model of one kind of scenario. Its parameters are in models/<name>.toml."""

    name: str
    calculate: Callable[[Inputs, Convention], ScenarioResults]
    """Gives the results of one part of a scenario: a year, or an age and sex."""
    outcomes: tuple[str, ...]
    """The results whose sensitivity is analysed."""
