"""Parameters as data: what the package ships, and the check on a value that a user gives."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

from averted.errors import did_you_mean
from averted.project.settings.mistakes import bad_setting
from averted.reference.approaches import ORIGINAL, REVISED, ApproachName
from averted.reference.indicators import Indicator
from averted.reference.series import OLDEST_AGE
from averted.reference.shipped import shipped_table

EVERY_PRODUCT = "every_product"
CONVERSION = "conversion"

_ABOVE_ZERO = 1e-12
# For each kind of parameter: the least value, the greatest, the unit, and those limits in words.
_KINDS = {
    "share": (0.0, 1.0, "0-1", "a number from 0 to 1 (10% is 0.1)"),
    "positive_share": (_ABOVE_ZERO, 1.0, "0-1", "a number above 0 and up to 1"),
    "years": (0.0, OLDEST_AGE, "years", "a number of years from 0 to 125"),
    "rate": (0.0, 24.0, "per person-year", "a rate per person-year, not per 1,000 or 100,000"),
    "amount": (0.0, math.inf, "", "a number that is not negative"),
    "positive": (_ABOVE_ZERO, math.inf, "", "a number above 0"),
    "multiple": (1.0, math.inf, "", "a number of 1 or more"),
    "switch": (0.0, 1.0, "true or false", "true or false"),
}
_KIND_OF_INDICATOR = {
    "count": "amount",
    "rate": "rate",
    "share": "share",
    "mean": "positive",
    "flag": "switch",
}


@dataclass(frozen=True)
class Parameter:
    """A model's parameter. Without a value it is optional, unless it is `required` of the user."""

    name: str
    kind: str
    meaning: str
    source: str = ""
    value: float | None = None
    unit: str = ""
    required: bool = False
    needs: str | None = None
    """Another optional parameter that must be set along with this one."""
    only_if: str | None = None
    """The name of a switch. The parameter is read only when that is on."""
    range: Mapping[str, Any] | None = field(default=None, hash=False)
    """The shipped value's distribution, written as in averted.toml."""
    range_source: str = "assumption"
    approach: ApproachName | None = None
    """The one approach that reads it, if not both."""
    evidence: str | None = None
    """For a parameter that decides the size of the effect: the grade of its shipped value."""
    ask: bool = False
    """Whether results carry a note, and count as assumed, until it is set."""
    question: Mapping[str, Any] | None = field(default=None, hash=False)
    """If only the programme knows it: the `question` to ask, what is `assumed` until then, and a `low` and a `high`
    answer, which show how much it matters."""
    by_country: Mapping[str, Any] | None = field(default=None, hash=False)
    """Shipped `values` for single countries, with their `source`. Each has an interval from itself over `spread`,
    if that is given, to itself times `spread`."""

    def with_value(self, given: Any) -> "Parameter":
        """`given` is a number, or a table with a value and its own source and range."""
        if not isinstance(given, dict):
            return self if given is None else replace(self, value=given)
        return replace(self, **{"range": None, "range_source": "assumption", **given})

    def in_countries(self) -> dict[str, "Parameter"]:
        """The parameter as it is in each country that has a shipped value of its own."""
        if not self.by_country:
            return {}
        spread, found = self.by_country.get("spread"), {}
        for iso3, value in self.by_country["values"].items():
            bounds = spread and {"lower": value / spread, "upper": min(value * spread, self.limits[1])}
            found[iso3] = self.with_value(
                {"value": value, "source": self.by_country["source"], "range": bounds}
            )
        return found

    @property
    def full_source(self) -> str:
        return f"{self.source}; range: {self.range_source}" if self.range else self.source

    @property
    def limits(self) -> tuple[float, float]:
        return _KINDS[self.kind][:2]

    @property
    def shown_unit(self) -> str:
        return self.unit or _KINDS[self.kind][2]

    @property
    def requirement(self) -> str:
        return f"It must be {_KINDS[self.kind][3]}."

    def accept(self, given: object, setting: str) -> float:
        """The number that a user gave for this parameter under the key `setting`."""
        least, greatest = self.limits
        right_type = isinstance(given, bool) == (self.kind == "switch")
        if (
            right_type
            and isinstance(given, int | float)
            and math.isfinite(given)
            and least <= given <= greatest
        ):
            return float(given)
        raise bad_setting(f"is not valid for {setting}.", self.requirement, given)


@dataclass(frozen=True)
class ModelFile:
    """The contents of one NAME.toml: a model's parameters and its shipped products."""

    parameters: dict[str, Parameter]
    products: dict[str, dict[str, Any]]
    inherits: str | None = None
    """Another product. This model's products inherit its parameters, with the project's overrides."""
    inherits_prefix: str = ""
    """Where an inherited parameter has the same name as one of this model's, the inherited one gets this
    prefix. If there is no prefix, that parameter is not inherited."""
    inherits_only: Sequence[str] | None = None
    """The names of the parameters to inherit, if not all. `*` stands for any characters."""
    inherits_except: Sequence[str] = ()


@cache
def model_file(name: str, approach: ApproachName = ORIGINAL) -> ModelFile:
    """`name` is a model, or one of the two sets of parameters that belong to no model.

    The file's `[revised]` tables add parameters and change values. Both approaches know every parameter, so that
    one set of settings serves both.
    """
    data = shipped_table(name, __package__ if name in (EVERY_PRODUCT, CONVERSION) else "averted.models")
    listed = [
        Parameter(key, **{"source": data["source"], **entry}) for key, entry in data["parameters"].items()
    ]
    parameters = {parameter.name: parameter for parameter in (*listed, *_table(data.get("table")))}
    if "includes" in data:
        parameters = model_file(data["includes"], approach).parameters | parameters
    revised, products = data.get("revised", {}), data.get("products", {})
    for key, entry in revised.get("parameters", {}).items():
        if key not in parameters:
            parameters[key] = Parameter(key, **{"source": data["source"], **entry}, approach=REVISED)
        elif approach == REVISED:
            parameters[key] = parameters[key].with_value(entry)
    if approach == REVISED:
        products = {key: own | revised.get("products", {}).get(key, {}) for key, own in products.items()}
    inheritance = {key: value for key, value in data.items() if key.startswith("inherits")}
    return ModelFile(parameters, products, **inheritance)


def _table(table: dict[str, Any] | None) -> Iterator[Parameter]:
    """A table of strata by parameters gives one parameter per cell, named `stratum.parameter`."""
    if not table:
        return
    for name, entry in table["columns"].items():
        column = Parameter(
            name,
            entry["kind"],
            entry["meaning"],
            entry.get("source", table["source"]),
            evidence=entry.get("evidence"),
        )
        for stratum, given in zip(table["rows"], entry.get("values", [{}] * len(table["rows"])), strict=True):
            cell: dict[str, Any] = given if isinstance(given, dict) else {"value": given}
            yield replace(column, name=f"{stratum}.{name}", **cell)


def as_parameter(indicator: Indicator) -> Parameter:
    """An indicator that a model reads can be set for one product, just as a parameter can."""
    return Parameter(
        indicator.name, _KIND_OF_INDICATOR[indicator.kind], indicator.meaning, unit=indicator.unit
    )


def named_entries(
    table: Mapping[str, Any], known: Mapping[str, Parameter], where: str, prefix: str = ""
) -> Iterator[tuple[Parameter, Any]]:
    """Pair each entry of a table in averted.toml with its parameter. Nested tables make dotted names."""
    for key, given in table.items():
        name = prefix + key
        if name in known:
            yield known[name], given
        elif isinstance(given, dict) and any(other.startswith(f"{name}.") for other in known):
            yield from named_entries(given, known, where, f"{name}.")
        else:
            remedy = f"{did_you_mean(name, known)}docs/parameters.md lists the parameters of each model."
            raise bad_setting(f"{where}.{name} is not a parameter.", remedy)


def stratum_and_input(name: str) -> tuple[str, str]:
    """How `coefficient_inputs` files an input: `partners_1.regular_acts` is in the stratum `partners_1`."""
    stratum, _, short_name = name.rpartition(".")
    return stratum or ("under_five" if name.endswith("_u5") else "all"), short_name
