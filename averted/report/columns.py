"""The unit and meaning of each column of a report: the schema's, and those that only a report has."""

from dataclasses import replace
from functools import cache

from averted.reference.approaches import APPROACHES
from averted.schema.area_tables import AREA_BASIS
from averted.schema.table import Column
from averted.schema.tables import PUBLISHED_TABLES, TABLES


def _dalys(name: str, meaning: str) -> Column:
    return Column(name, "number", meaning, "DALYs")


_OWN = (
    Column("country", "text", "The country's name."),
    Column("period", "text", "A year, one of the project's named periods, or `all` for every year."),
    Column("countries", "integer", "How many countries the row covers."),
    Column("year", "integer", "The calendar year; in a scenario, counted from its first_year."),
    Column("units", "number", "The quantity, in the product's own unit."),
    Column("source", "text", "Where the value comes from, in words."),
    Column(
        "outcome", "text", "An outcome that is kept apart from DALYs, or what became of a file's figures."
    ),
    Column("stand_in", "text", "What stands in.", allowed=("nearest_year", "borrowed", "default")),
    Column("first_source_year", "integer", "The earliest year that a value was carried from."),
    Column("last_source_year", "integer", "The latest year that a value was carried from."),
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
        Column(f"deaths_{name}", "number", f"Deaths averted under the {name} approach.", "deaths")
        for name in APPROACHES
    ),
    Column("first_data_year", "integer", "The earliest year that a burden was measured in."),
    Column("last_data_year", "integer", "The latest year that a burden was measured in."),
    Column("mean_age", "number", "How far the burdens are from the year, weighted by DALYs.", "years"),
    _dalys("dalys_on_trend", "The part whose burdens from other years all follow their trend."),
    _dalys("dalys_carried_unchanged", "The part with a burden from another year that is used unchanged."),
    *(_dalys(f"dalys_at_{end}", f"The programme's total with the {end} answer.") for end in ("low", "high")),
    Column("is_locked", "boolean", "Whether the year is locked, so that no answer changes it."),
    Column("share_of_total", "number", "The row's share of the programme's DALYs in that year.", "0-1"),
    Column("evidence", "text", "The grade of the evidence for the effect: published, adapted or assumed."),
    Column("value", "text", "The value: of a breakdown, or of a parameter."),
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


def describe(name: str, currency: str) -> Column:
    column = _known_columns().get(name, Column(name, "text", ""))
    return replace(column, unit=column.unit.replace("project currency", currency))


@cache
def _known_columns() -> dict[str, Column]:
    tables = (*(TABLES[name] for name in _TABLES), *PUBLISHED_TABLES)
    columns = (*_OWN, *(column for table in tables for column in table.columns))
    return {column.name: column for column in reversed(columns)}
