"""The results of scenarios, and of the analyses of their uncertainty."""

from typing import get_args

from averted.models.core.daly import Discounting

from .columns import CHANCE_WITHIN_THRESHOLD, INPUT, SEX, TORNADO
from .table import Column, Table, flag, integer, number, text

_SCENARIO = text("scenario", "The scenario's name in the settings.")
_YEAR = integer("year", "The year, counted from the scenario's first_year.")
_MEASURE = text("measure", "The result that the row is about, named as its column is in the other tables.")


def _number(name: str, meaning: str, unit: str = "") -> Column:
    """A draw, or a one-way value, can put coverage below its baseline, so none of these has a minimum."""
    return number(name, meaning, unit).optional()


_SCALE_UP = (
    _number("units", "Courses needed for the gain in coverage.", "courses"),
    _number("deaths_averted", "Deaths averted.", "deaths"),
    _number("dalys_averted", "DALYs averted.", "DALYs"),
    _number("deaths_per_unit", "Deaths averted by one unit.", "deaths"),
    _number("dalys_per_unit", "DALYs averted by one unit.", "DALYs"),
    _number("cost", "The cost, if the scenario gives one.", "project currency"),
    _number("cost_per_daly", "Cost over DALYs averted.", "project currency"),
)
_BURDEN = {
    "deaths": "Deaths",
    "yld": "Years lived with disability",
    "yll": "Years of life lost",
    "dalys": "DALYs",
}

SCENARIO_TABLES = (
    Table(
        "scenario_intervals",
        "One row per scenario, year and measure: the spread of its draws, for that year and up to it.",
        (
            _SCENARIO,
            text(
                "years",
                "Whether a parameter keeps its quantile from year to year, or is drawn afresh.",
                ("together", "independent"),
            ),
            text("span", "That year alone, or all years up to it.", ("year", "cumulative")),
            _YEAR,
            _MEASURE,
            _number("mean", "The mean of the draws."),
            _number("median", "Their median."),
            *(
                _number(f"{end}_{level}", f"The {end} end of the central {level}% of them.")
                for level in (50, 90, 95)
                for end in ("lower", "upper")
            ),
            CHANCE_WITHIN_THRESHOLD,
        ),
        key=("scenario", "years", "span", "year", "measure"),
    ),
    Table(
        "scenario_impact",
        "One row per scale-up scenario and year.",
        (
            _SCENARIO,
            _YEAR,
            *_SCALE_UP,
            *(
                _number(f"{name}_{end}", f"The {end} end of the 95% interval of {name}.")
                for name in ("deaths_averted", "dalys_averted")
                for end in ("lower", "upper")
            ),
        ),
        key=("scenario", "year"),
    ),
    Table(
        "scenario_burden",
        "One row per incidence-based scenario, sex and age group: a year's burden at the parameters' point values.",
        (
            _SCENARIO,
            SEX,
            text("age_group", "The age group's name in the settings."),
            _number("cases", "New cases."),
            *(_number(name, f"{words} at the baseline coverage.") for name, words in _BURDEN.items()),
            *(
                _number(f"{name}_scaled_up", f"{words} at the scenario's coverage.")
                for name, words in _BURDEN.items()
            ),
            _number("dalys_averted", "DALYs averted.", "DALYs"),
        ),
        key=("scenario", "sex", "age_group"),
    ),
    Table(
        "scenario_one_way",
        "One row per scale-up scenario and variant: its totals with one parameter moved, or with all of them.",
        (
            _SCENARIO,
            INPUT,
            text("variant", "Where it was moved.", ("base", "low", "high", "worst", "best")),
            _number("value", "The parameter's value: its mean, where it differs by year."),
            *_SCALE_UP,
        ),
        key=("scenario", "input", "variant"),
    ),
    Table(
        "scenario_conventions",
        "One row per scenario and way of valuing years of life.",
        (
            _SCENARIO,
            text("discounting", "How years are discounted.", ("none", *get_args(Discounting))),
            flag("age_weighting", "Whether years are weighted by age."),
            _number(
                "yll_per_death", "Years lost to one death: the mean, where that differs by group.", "years"
            ),
            _MEASURE,
            _number("result", "Its total.", "DALYs"),
        ),
        key=("scenario", "discounting", "age_weighting"),
    ),
    Table(
        "scenario_sensitivity",
        "One row per scenario, measure and parameter with a range: how far it moves the measure's total.",
        (_SCENARIO, _MEASURE, *TORNADO),
        key=("scenario", "measure", "rank"),
    ),
)
