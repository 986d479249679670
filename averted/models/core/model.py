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

NET_NOTE = "The impact is net of substitution and attribution."


class Given(dict[str, Values]):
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
    """Whether a value borrowed from other countries is passed over."""
    required_if: str | None = None
    """The switch that makes it required."""
    only_if: str | None = None
    """The switch without which it is not read."""


@dataclass(frozen=True)
class Stratum:
    """One age or risk group's impact per unit, and the share of the units that this applies to."""

    name: str
    impact: Impact
    share_of_units: Values = 1.0
    counted: Any = True
    """False where the inputs do not reach this group."""


@dataclass(frozen=True)
class Outcome:
    strata: list[Stratum]
    population: Any
    """Whom the result covers, in words."""
    notes: dict[str, Any] = field(default_factory=dict)
    """Remarks for the reader, each with the condition under which it applies."""

    @property
    def total(self) -> Impact:
        return weighted_sum((stratum.share_of_units, stratum.impact) for stratum in self.strata)


@dataclass(frozen=True)
class Model:
    """A model's parameters and products are in reference/models/<name>.toml."""

    name: str
    description: str
    disease: str
    needs: tuple[Need, ...]
    calculate: Callable[[Inputs, Convention], Outcome]
    endemic: str | None = None
    """The flag, if any, that makes the result zero where it is 0 and unknown where it is missing."""
    carried: bool = False
    """Whether results exist only for years with treatment reports, and are carried to the others."""
    ages: str = ""
    """For a model that serves any disease: `under_five`, `all` or `two_strata`."""
    burden_parameters: tuple[str, ...] = ()
    """Parameters that stand in for burden data, and so count towards the basis."""
    effect: Callable[[Inputs], Values] | None = None
    """The share of its users' deaths that it averts, which a package needs to know."""
    other_outcomes: Callable[[Inputs, Convention], Mapping[str, Values]] | None = None
    """Results per unit that are shown apart from the DALYs."""
    contents: tuple[str, ...] = ()
    """The products in a package."""

    def others(self, x: Inputs, convention: Convention) -> dict[str, Values]:
        found = self.other_outcomes(x, convention) if self.other_outcomes else {}
        return {name: values * net_share(x) for name, values in found.items()}

    def run(self, x: Inputs, convention: Convention) -> Outcome:
        """The model's outcome: net, if the project says what share to claim, and zero where it is not endemic."""
        outcome = self.calculate(x, convention)
        net = net_share(x)
        if np.any(net != 1):
            strata = [replace(each, impact=weighted_sum([(net, each.impact)])) for each in outcome.strata]
            notes = outcome.notes | {NET_NOTE: net != 1}
            outcome = replace(outcome, strata=strata, notes=notes)
        absent = self.absent(x)
        if not absent.any():
            return outcome
        strata = [
            replace(
                each, impact=Impact(**{k: np.where(absent, 0.0, v) for k, v in vars(each.impact).items()})
            )
            for each in outcome.strata
        ]
        notes = {text: applies & ~absent for text, applies in outcome.notes.items()}
        notes[f"{self.disease.replace('_', ' ').capitalize()} is not endemic."] = absent
        return replace(outcome, strata=strata, notes=notes)

    def absent(self, x: Inputs) -> NDArray[np.bool_]:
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
