"""The unit and meaning of each column of a report: the schema's, and those that only a report has."""

from dataclasses import replace
from functools import cache

from averted.language.messages import say, translated
from averted.reference.approaches import APPROACHES
from averted.schema.area_tables import AREA_BASIS
from averted.schema.table import Column, flag, integer, number, text
from averted.schema.tables import PUBLISHED_TABLES, TABLES


def _dalys(name: str, meaning: str) -> Column:
    return number(name, meaning, "DALYs")


_OWN = (
    text("country", "The country's name."),
    text("period", "A year, one of the project's named periods, or `all` for every year."),
    text("currency", "The currency of the cost; for an exchange rate, that of the foreign cost."),
    text(
        "against_threshold",
        "Whether the cost per DALY, with all its interval, is within the threshold or above it.",
    ),
    text("question", "What only the project can say."),
    integer("countries", "How many countries the row covers."),
    integer("year", "The calendar year; in a scenario, counted from its first_year."),
    number("units", "The quantity, in the product's own unit."),
    text("source", "Where the value comes from, in words."),
    text("outcome", "An outcome that is kept apart from DALYs, or what became of a file's figures."),
    text("stand_in", "What stands in.", ("nearest_year", "borrowed", "default")),
    integer("first_source_year", "The earliest year that a value was carried from."),
    integer("last_source_year", "The latest year that a value was carried from."),
    _dalys("dalys_same_year", "The part that rests on the country's own burden data for that year."),
    _dalys("dalys_other_year", "The part that rests on its own burden data from another year."),
    _dalys("dalys_own_data", "The part that rests on the country's own data."),
    _dalys("dalys_imported", "The part that rests on imported coefficients."),
    _dalys(
        "dalys_exceeding_burden", "DALYs of the rows with exceeds_burden. They are in the other columns too."
    ),
    _dalys("dalys_exceeding_deaths", "Those of them in the rows with exceeds_deaths."),
    _dalys("dalys_affected", "DALYs averted that the row applies to."),
    *(_dalys(f"dalys_{name}", f"DALYs averted under the {name} approach.") for name in APPROACHES),
    *(
        number(f"deaths_{name}", f"Deaths averted under the {name} approach.", "deaths")
        for name in APPROACHES
    ),
    integer("first_data_year", "The earliest year that a burden was measured in."),
    integer("last_data_year", "The latest year that a burden was measured in."),
    number("mean_age", "How far the burdens are from the year, weighted by DALYs.", "years"),
    _dalys("dalys_on_trend", "The part whose burdens from other years all follow their trend."),
    _dalys("dalys_carried_unchanged", "The part with a burden from another year that is used unchanged."),
    *(_dalys(f"dalys_at_{end}", f"The programme's total with the {end} answer.") for end in ("low", "high")),
    flag("is_locked", "Whether the year is locked, so that no answer changes it."),
    number("share_of_total", "The row's share of the programme's DALYs in that year.", "0-1"),
    text("evidence", "The grade of the evidence for the effect: published, adapted or assumed."),
    text("value", "The value: of a breakdown, or of a parameter."),
    replace(AREA_BASIS, name="area_basis"),
    _dalys("old", "DALYs averted in the release before."),
    _dalys("new", "DALYs averted in this release."),
    _dalys("change", "The new figure less the old."),
    _dalys("volumes", "The part of the change that is due to the units distributed."),
    _dalys("source_data", "The part that is due to source data."),
    _dalys("method", "The part that is due to settings, or to the version of Averted."),
)
# Where tables differ in a column's wording, the first of these has the one that fits a report.
_TABLES = ("annual_impact", "totals_by_year", "coefficients", "products", "parameters", "release_inputs")


def describe(name: str, currency: str, of_ratios: str = "") -> Column:
    """`of_ratios` is the currency with its price year, if there is one."""
    currency = of_ratios if of_ratios and name.startswith(("cost_per_", "cost_real")) else currency
    column = column_of(name)
    unit = translated(column.unit).replace(say("project currency"), currency)
    return replace(column, meaning=translated(column.meaning), unit=unit)


def column_of(name: str) -> Column:
    return _known_columns().get(name, text(name, ""))


@cache
def _known_columns() -> dict[str, Column]:
    tables = (*(TABLES[name] for name in _TABLES), *PUBLISHED_TABLES)
    columns = (*_OWN, *(column for table in tables for column in table.columns))
    return {column.name: column for column in reversed(columns)}
