"""How a model plugs into the pipeline: what it reads, and what it gives back."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..models.daly import Convention, Values, yll_per_death
from ..models.impact import Impact, weighted_sum

Inputs = Mapping[str, Values]
"""Parameters and indicators by name. One that has no value is NaN."""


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

    def run(self, x: Inputs, convention: Convention) -> Outcome:
        """The model's outcome, which is zero where the disease is not endemic."""
        outcome = self.calculate(x, convention)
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


def given_or(given: Values, otherwise: Values) -> Values:
    """An optional input where it is set, and `otherwise` elsewhere."""
    return np.where(np.isnan(given), otherwise, given)


def years_lost(inputs: Inputs, convention: Convention, prefix: str = "") -> Values:
    """The `yll_per_death` that the user set, or else what the convention gives for `age_at_death`."""
    return given_or(
        inputs[f"{prefix}yll_per_death"], yll_per_death(inputs[f"{prefix}age_at_death"], convention)
    )
