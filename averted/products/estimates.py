"""Reads a parameter's value, with or without a distribution, as averted.toml and the shipped files write it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from averted.errors import did_you_mean
from averted.project.settings.mistakes import bad_setting

from .distributions import FAMILIES, TAILS, Distribution
from .parameters import Parameter

_ON_THE_PARAMETERS_SCALE = ("min", "mode", "max", "lower", "value", "upper")


@dataclass(frozen=True)
class Estimate:
    value: float
    distribution: Distribution | None = None

    @property
    def bounds(self) -> tuple[float, float] | None:
        """The 95% interval, if there is a distribution."""
        return _central_95(self.distribution) if self.distribution else None

    @property
    def columns(self) -> dict[str, Any]:
        """As the `parameters` table holds it."""
        lower, upper = self.bounds or (None, None)
        return {
            "value": self.value,
            "lower": lower,
            "upper": upper,
            "distribution": self.distribution and str(self.distribution),
        }


@lru_cache(maxsize=1024)
def _central_95(distribution: Distribution) -> tuple[float, float]:
    lower, upper = distribution.quantile(TAILS)
    return float(lower), float(upper)


def shipped_estimate(parameter: Parameter) -> Estimate:
    assert parameter.value is not None
    given = {"value": parameter.value, **parameter.range} if parameter.range else parameter.value
    return read_estimate(parameter, given, parameter.name)


def read_estimate(parameter: Parameter, given: object, setting: str) -> Estimate:
    """A plain number has no range. A table names a distribution, or gives a value with its 95% interval."""
    if not isinstance(given, dict) or parameter.kind == "switch":
        return Estimate(parameter.accept(given, setting))
    entries = dict(given)
    family = entries.pop("distribution", "interval")
    if not isinstance(family, str) or family not in FAMILIES:
        remedy = f"{did_you_mean(str(family), FAMILIES)}The distributions are: {', '.join(FAMILIES)}."
        raise bad_setting(f"is not valid for {setting}.distribution.", remedy, family)

    names = FAMILIES[family]
    if "mode" in names and "value" in entries:
        entries.setdefault("mode", entries["value"])
    takes = f"The {family} distribution takes {', '.join(names)}."
    for key in entries:
        if key not in (*names, "value"):
            raise bad_setting(f"{setting}.{key} is not a setting.", f"{did_you_mean(key, names)}{takes}")
    for key in names:
        if key not in entries:
            raise bad_setting(f"{setting}.{key} is missing.", takes)

    numbers = {key: _number(parameter, key, value, f"{setting}.{key}") for key, value in entries.items()}
    _require_order(numbers, setting)
    distribution = Distribution(family, tuple(numbers[key] for key in names), parameter.limits)
    centre = parameter.accept(distribution.central, f"the centre of {setting}")
    return Estimate(numbers.get("value", centre), distribution)


def _number(parameter: Parameter, key: str, given: object, setting: str) -> float:
    if key in _ON_THE_PARAMETERS_SCALE:
        return parameter.accept(given, setting)
    least = {"meanlog": -math.inf, "sdlog": 0.0}.get(key, math.ulp(0))
    if (
        isinstance(given, int | float)
        and not isinstance(given, bool)
        and math.isfinite(given)
        and given >= least
    ):
        return float(given)
    raise bad_setting(
        f"is not valid for {setting}.", "It must be a number" + ("." if least < 0 else " above 0."), given
    )


def _require_order(numbers: Mapping[str, float], setting: str) -> None:
    for low, high in (("min", "max"), ("lower", "upper")):
        if low not in numbers:
            continue
        span = f"{numbers[low]:g} to {numbers[high]:g}"
        if numbers[low] > numbers[high]:
            raise bad_setting(f"{setting} has its {low} above its {high}: {span}.", "Swap or correct them.")
        for key in ("value", "mode"):
            if key in numbers and not numbers[low] <= numbers[key] <= numbers[high]:
                raise bad_setting(
                    f"is outside the range {span}, for {setting}.{key}.", "Correct one of them.", numbers[key]
                )
