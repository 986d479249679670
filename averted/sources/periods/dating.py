"""Gives each row of volumes its period and the year that it is booked in, and stops on a year that cannot be meant."""

import re
from collections.abc import Iterable
from datetime import date
from itertools import pairwise

import polars as pl

from averted.errors import AvertedError, Problem
from averted.project.settings.reading import file_setting
from averted.project.settings.sections import ProjectSettings
from averted.reference.days import Days
from averted.reference.spelling import normalise
from averted.sources.extraction.extract import Extract, map_distinct
from averted.sources.extraction.months import month_number
from averted.sources.extraction.numbers import whole_number
from averted.sources.periods import ethiopian

from .parsing import Calendar, Period, PeriodError, calendar_for, names_a_month, parse_period

_PART_OF_YEAR = re.compile(r"[qths][1-4]|(quarter|trimestre)[1-4]")
_DHIS2_HEADINGS = {
    "periodid",
    "periodcode",
    "pe",
    "dataelement",
    "dataid",
    "dx",
    "organisationunitid",
    "orgunit",
}
_CALENDAR_SETTING = 'calendar = "ethiopian" or "gregorian"'
_ETHIOPIAN_YEARS_BEHIND = 7
# A year is taken for a typing error if it is this far from the others, or less far but in the future.
_LONGEST_GAP, _LONGEST_GAP_AHEAD = 25, 7


def is_part_of_year(label: str) -> bool:
    key = normalise(label)
    return bool(month_number(label) or key in ethiopian.MONTH_NUMBERS or _PART_OF_YEAR.fullmatch(key))


def looks_like_period(label: str) -> bool:
    try:
        parse_period(label, Calendar())
    except PeriodError as fault:
        return bool(fault.setting or fault.remedy)
    return True


def with_period_labels(extract: Extract, rows: pl.DataFrame) -> pl.DataFrame:
    """Joins a year to its month or quarter, in the column `period`."""
    month, year, period = pl.col("month"), pl.col("year"), pl.col("period")
    if extract.has("quarter"):
        quarter = pl.col("quarter").str.replace(r"^([1-4])$", "Q${1}")
        rows = rows.with_columns(month=pl.coalesce(month, quarter))
    if extract.has("year") and rows["period"].count():
        partial = map_distinct(rows["period"], is_part_of_year, pl.Boolean())
        rows = rows.with_columns(
            month=pl.when(partial).then(period).otherwise(month), period=pl.when(~partial).then(period)
        )
    dated = month.str.contains(r"\d{4}") | year.is_null()
    return rows.with_columns(period=pl.coalesce(period, pl.when(dated).then(month), month + " " + year, year))


def periods_of(extract: Extract, rows: pl.DataFrame, labels: list[str]) -> dict[str, Period]:
    """Of the labels that can be read."""
    return _parsed(labels, _calendar(extract, rows, labels))[0]


def _parsed(labels: list[str], calendar: Calendar) -> tuple[dict[str, Period], dict[str, PeriodError]]:
    periods, faults = {}, {}
    for label in labels:
        try:
            periods[label] = parse_period(label, calendar)
        except PeriodError as fault:
            faults[label] = fault
    return periods, faults


def with_periods(extract: Extract, rows: pl.DataFrame) -> pl.DataFrame:
    labels = rows["period"].drop_nulls().unique(maintain_order=True).to_list()
    calendar = _calendar(extract, rows, labels)
    periods, faults = _parsed(labels, calendar)

    def remedy(label: str) -> str:
        if setting := faults[label].setting:
            return f"To say which, {file_setting(extract.file, setting)}."
        usual = "Write a year, a quarter, a month or a date, such as 2024, 2024-Q1, 2024-03 or 2024-03-15."
        return faults[label].remedy or usual

    extract.refuse(
        rows, pl.col("period").is_in(list(faults)), "period", lambda label: str(faults[label]), remedy
    )
    table = pl.DataFrame(
        [(label, period.label, period.year, period.start, period.end) for label, period in periods.items()],
        {"reported": pl.String, "period": pl.String, "year": pl.Int32, "start": pl.Date, "end": pl.Date},
        orient="row",
    )
    rows = rows.with_columns(stated=map_distinct(rows["year"], whole_number, pl.Int32())).drop("year")
    rows = rows.rename({"period": "reported"}).join(table, on="reported", how="left", maintain_order="left")
    if calendar.ethiopian:
        extract.note("adjusted", "is dated in the Ethiopian calendar, and was converted", rows, "reported")
    else:
        _refuse_unknown_calendar(extract, rows, labels)
        elsewhere = ~pl.col("stated").is_between(pl.col("start").dt.year(), pl.col("end").dt.year())
        advice = (
            "Correct one of them, or remove the column that does not say when the units were distributed."
        )
        extract.refuse(rows, elsewhere, "reported", "is not in the year that its row gives.", advice)
    crossing = rows.filter(pl.col("start").dt.year() != pl.col("end").dt.year())
    extract.note(
        "adjusted", "crosses a year end, and is booked in the year that holds most of it", crossing, "period"
    )
    for name, days in extract.context.settings.period_days.items():
        partly = [p.label for p in periods.values() if 0 < Days(p.start, p.end).share_in(days) < 1]
        reason = f'lies partly in the period "{name}", which takes a share of it by its days'
        extract.note("adjusted", reason, rows.filter(pl.col("period").is_in(partly)), "period")
    return rows


def refuse_stray_years(rows: pl.DataFrame, project: ProjectSettings) -> None:
    """Every year between the first and the last is worked out, so one wrong year would make the run take hours."""
    counts, now = dict(rows["year"].value_counts().rows()), date.today().year
    years = sorted(y for y in counts if (project.first_year or y) <= y <= (project.last_year or y))
    stray = [year for year in years if year > now + _LONGEST_GAP and not project.last_year]
    for early, late in pairwise(years):
        if late - early > (_LONGEST_GAP_AHEAD if late > now else _LONGEST_GAP):
            fewer_late = 2 * sum(counts[year] for year in years if year >= late) <= sum(
                counts[y] for y in years
            )
            year, setting = (
                (late, project.last_year) if late > now or fewer_late else (early, project.first_year)
            )
            stray += [] if setting else [year]
    if stray:
        first = rows.filter(year=stray[0]).row(0, named=True)
        what = "is in the future" if stray[0] > now else "is long before or after the other years"
        remedy = (
            "Correct it. Only the Gregorian and the Ethiopian calendars are read. "
            "If it is right, set first_year and last_year under [project] in averted.toml."
        )
        raise AvertedError(
            Problem(f"{what}, and looks like a slip.", remedy, first["file"], first["row"], first["period"])
        )


def _calendar(extract: Extract, rows: pl.DataFrame, labels: Iterable[str]) -> Calendar:
    return calendar_for(
        labels, extract.options, dhis2=_is_dhis2(extract), period_names=_period_names(extract, rows)
    )


def _is_dhis2(extract: Extract) -> bool:
    return extract.has("product_id") or not _DHIS2_HEADINGS.isdisjoint(map(normalise, extract.header.labels))


def _period_names(extract: Extract, rows: pl.DataFrame) -> list[str]:
    cells = (
        cell for cell, label in extract.header.others.items() if normalise(label) in ("periodname", "pename")
    )
    return [name for cell in cells for name in rows[cell].drop_nulls().unique()]


def _refuse_unknown_calendar(extract: Extract, rows: pl.DataFrame, labels: list[str]) -> None:
    """The codes of Ethiopia's DHIS2 look Gregorian. Only a month's name, or a year still to come there, can tell."""
    if extract.options.calendar or not _is_dhis2(extract) or "ETH" not in rows["iso3"]:
        return
    is_named = any(map(names_a_month, [*labels, *_period_names(extract, rows)]))
    if not is_named and (rows["year"] <= date.today().year - _ETHIOPIAN_YEARS_BEHIND).all():
        remedy = f"To say which, {file_setting(extract.file, _CALENDAR_SETTING)}."
        what = "could be in the Ethiopian calendar, which is seven to eight years behind the Gregorian."
        raise extract.error(what, remedy, rows["row"][0], rows["reported"][0])
