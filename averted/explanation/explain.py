"""Runs a published coefficient's model again on recording numbers, and lists the steps that it took."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from duckdb import DuckDBPyConnection

from averted.errors import AvertedError, Problem
from averted.language.messages import stored
from averted.models.catalog import model_for
from averted.models.core.daly import Convention, convention_from, yll_per_death
from averted.models.core.impact import Impact
from averted.models.core.model import InputValues, Model, net_share
from averted.models.core.naming import named, per_unit
from averted.models.package import package_model
from averted.reference.approaches import ApproachName
from averted.reference.numbers import rounded
from averted.releases.lookup import Coefficient, find_area, find_coefficient, records, release_settings
from averted.schema.row import Row

from .formulas import formula
from .recording import Recorded, counts_units, recorded

UNITS = 1000
_DIGITS = 6


@dataclass(frozen=True)
class CalculationStep:
    label: str
    group: str
    """The age group, risk group or part that it belongs to, or nothing."""
    formula: str
    """With the names of inputs and earlier steps."""
    numbers: str
    """The same with their values."""
    value: float
    per_units: bool
    """Whether the value is for the explanation's number of units, rather than a rate or a share."""


@dataclass(frozen=True)
class Explanation:
    country: str
    units: int
    coefficient: Row
    """Its row of `coefficients`."""
    method: dict[str, Any]
    inputs: list[Row]
    """Its rows of `coefficient_inputs`: data first, then the project's settings, then shipped parameters."""
    steps: list[CalculationStep]
    """The last is the DALYs that the units avert."""
    area: Row | None = None
    """Its row of `area_factors`, if it is for one area. The last step is then the area's."""
    locked_to: int | None = None
    """The release whose inputs these are, if the year is locked."""
    costs: list[Row] = field(default_factory=list)
    """The rows of `converted_costs` for this product, country and year."""
    prices: Row | None = None
    """The year's row of `price_factors`, if there is a price year."""


def explain(
    database: DuckDBPyConnection, product: str, country: str, year: int, area: str | None = None
) -> Explanation:
    found = find_coefficient(database, product, country, year)
    method = release_settings(database)["method"]
    impact = _impact(database, found, convention_from(method))
    yll = per_unit("Years of life lost averted", recorded(impact.yll))
    yld = per_unit("Years lived with disability averted", recorded(impact.yld))
    # With only one of the two, its own line would repeat the last.
    last = per_unit("DALYs averted", yll + yld if yll.number and yld.number else recorded(impact.dalys))

    if not math.isclose(last.number, found.row["dalys_per_unit"], rel_tol=1e-9, abs_tol=1e-300):
        what = f"This version of Averted does not arrive at the published coefficient, {found.row['dalys_per_unit']:g}."
        raise AvertedError(
            Problem(what, "Use the version that the table `release` names, or run the project again.")
        )
    factors = find_area(database, found.row, area) if area else None
    if factors:
        last = per_unit(f"DALYs averted in {factors['area']}", last * _relative_burden(factors))
    # Groups often repeat exactly the same calculation, and then it is shown once.
    steps: dict[tuple[str, str], CalculationStep] = {}
    for step in map(_step, _in_order(last, set())):
        first = steps.setdefault((step.label, step.numbers), step)
        if first.group != step.group:
            steps[step.label, step.numbers] = replace(first, group="")
    lock = "select locked_to from locked_years where product = ? and year = ?"
    locks = database.execute(lock, [found.row["product"], year]).fetchall()
    cell = [found.row[name] for name in ("product", "iso3", "year")]
    costs = records(
        database, "from converted_costs where product = ? and iso3 = ? and year = ? order by file, row", *cell
    )
    prices = records(database, "from price_factors where year = ?", year)
    inputs = sorted(found.inputs, key=_display_order)
    return Explanation(
        found.country,
        UNITS,
        found.row,
        method,
        inputs,
        list(steps.values()),
        factors,
        locks[0][0] if locks else None,
        costs,
        prices[0] if prices else None,
    )


def _relative_burden(factors: Row) -> Recorded:
    if factors["rate"] is None:
        return Recorded(factors["relative_burden"], "input", label="relative_burden")
    own = Recorded(factors["rate"], "input", label=f"{factors['indicator']} in the area")
    ratio: Recorded = own / Recorded(factors["mean_rate"], "input", label="mean of the areas")
    return named("Relative burden", ratio)


def _input(row: Row) -> Recorded:
    """A value that has followed its own trend is a step, from the figure that its source gives."""
    if not row["trend"]:
        return Recorded(row["value"], "input", label=row["input"])
    given = Recorded(row["value"] / row["trend_factor"], "input", label=f"its value in {row['source_year']}")
    factor = Recorded(row["trend_factor"], "input", label="trend_factor")
    carried = Recorded(row["value"], "multiply", (given, factor))
    return named(stored("{input} in {year}, on its trend", input=row["input"], year=row["year"]), carried)


def _impact(database: DuckDBPyConnection, found: Coefficient, convention: Convention) -> Impact:
    x = InputValues()
    for row in found.inputs:
        value: Any = _input(row)
        x[f"{row['stratum']}.{row['input']}"] = value
        if row["stratum"] in ("all", "under_five"):
            x[row["input"]] = value
    if found.row["basis"] != "imported":
        return _model(database, found.row["product"], found.row["approach"]).run(x, convention).total
    if "dalys_per_unit" in x:
        return Impact(yll=x["dalys_per_unit"] * net_share(x))
    return Impact(
        yll=per_unit("Deaths averted", x["deaths_per_unit"] * net_share(x))
        * yll_per_death(x["age_at_death"], convention)
    )


def _model(database: DuckDBPyConnection, product: str, approach: ApproachName) -> Model:
    [row] = records(database, "from products where product = ?", product)
    if row["contents"]:
        return package_model({name: _model(database, name, approach) for name in row["contents"].split()})
    return model_for(row["model"], row).under(approach)


def _in_order(value: Recorded, seen: set[int]) -> Iterator[Recorded]:
    """The steps that a value depends on, each after its own. One that only renames a number is passed over."""
    if id(value) in seen:
        return
    seen.add(id(value))
    for operand in value.operands:
        yield from _in_order(operand, seen)
    if value.operation == "step" and not _renames(value):
        yield value


def _renames(step: Recorded) -> bool:
    return not step.per_unit and step.operands[0].operation in ("constant", "input", "step")


def _step(step: Recorded) -> CalculationStep:
    [body] = step.operands
    starts_chain = step.per_unit and not counts_units(body)
    return CalculationStep(
        step.label,
        step.group,
        formula(body, partial(_name, within=step.group), "units" if starts_chain else ""),
        formula(body, _number, rounded(UNITS) if starts_chain else ""),
        _value(step),
        step.per_unit,
    )


def _value(leaf: Recorded) -> float:
    return leaf.number * (UNITS if leaf.per_unit else 1)


def _number(leaf: Recorded) -> str:
    return rounded(_value(leaf), _DIGITS)


def _name(leaf: Recorded, within: str) -> str:
    if leaf.operation != "step":
        return leaf.label or _number(leaf)
    if _renames(leaf):
        return _name(leaf.operands[0], within)
    groups = [part for part in leaf.group.split(", ") if part and part not in within.split(", ")]
    return f"[{', '.join([leaf.label, *groups])}]"


def is_data(row: Row) -> bool:
    """Whether an input comes from the input files, this country's or others', rather than being a parameter."""
    return row["source_year"] is not None or row["lenders"] is not None


def _display_order(row: Row) -> tuple[bool, bool, str, str, str]:
    return not is_data(row), row["basis"] == "default", row["source"], row["stratum"], row["input"]
