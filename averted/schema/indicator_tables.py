"""The tables on the way from source rows to one value per indicator, country and year."""

from dataclasses import replace

import polars as pl

from .columns import (
    AGE_END,
    AGE_START,
    BASIS,
    DATA_YEAR,
    DISEASE,
    EDITION,
    FILE,
    INDICATOR,
    ISO3,
    LOWER,
    PROVENANCE,
    ROW,
    SEX,
    SOURCE,
    SOURCE_ROWS,
    SOURCE_YEAR,
    TREND,
    TREND_FACTOR,
    UPPER,
    VALUE,
    YEAR,
)
from .setting_tables import ORIGIN, PACKAGE_DISEASES, SERIES_CODE
from .table import Rule, Table, amount, flag, integer, number, text

_CELL = ("indicator", "iso3", "year")
_ESTIMATE = (VALUE, LOWER, UPPER)
_OBSERVED = (INDICATOR, ORIGIN, ISO3, YEAR, *_ESTIMATE, SOURCE, SOURCE_ROWS, FILE, ROW, EDITION)
_REJECTED = text("rejected", "Why the value is not used, if it is not.").optional()
_ADJUSTED = text("adjusted", "How the value was changed, if it was.").optional()
_LAST_RESORT = flag("last_resort", "Whether every other form of the indicator comes first.")
_LAST_ROW = integer("last_row", "The last of the rows, where the value comes from several.")
_ENDEMIC = flag("endemic", "Whether the disease is endemic. Null if that is unknown.").optional()

_SOURCE_ROW = (
    ORIGIN,
    SERIES_CODE,
    text("survey", "Tells apart the surveys of one year, which are averaged."),
    ISO3,
    YEAR,
    SEX,
    AGE_START,
    AGE_END,
    *_ESTIMATE,
    EDITION,
    FILE,
    ROW,
    _LAST_ROW,
    text("conflict", "A different value for the same cell in the same edition.").optional(),
)

USABLE_VALUES = Table(
    "usable_values",
    "One row per indicator, source, country and year that has a usable value.",
    (*_OBSERVED, integer("mean_year", "For a mean or median of years, their mean.").optional()),
    key=(*_CELL, "origin"),
    published=False,
)
NEAREST_YEAR = Table(
    "nearest_year",
    "One row per indicator, country and year for which the country has a value of its own, in that year or near it.",
    (INDICATOR, ORIGIN, ISO3, YEAR, *_ESTIMATE, BASIS, SOURCE, SOURCE_YEAR, SOURCE_ROWS, DATA_YEAR),
    key=_CELL,
    published=False,
)
CARRIED_VALUES = replace(
    NEAREST_YEAR,
    name="carried_values",
    meaning="The rows of nearest_year, with the trend applied to those from an earlier year.",
    columns=(*NEAREST_YEAR.columns, TREND_FACTOR, TREND),
)
_TRENDS = Table(
    "trends",
    "One row per indicator, source, country and year that has a trend up to that year. Empty unless "
    "`[fallback]` sets `trend`. A slope is the yearly change in the logarithm of the rate.",
    (
        INDICATOR,
        ORIGIN,
        ISO3,
        YEAR,
        number("slope", "The mean of the next two, kept within its limits.", minimum=-0.1, maximum=0.05),
        number("own_slope", "The median of the country's last four changes.").optional(),
        number("common_slope", "The median of own_slope in the larger countries.").optional(),
        integer("countries_in_common", "How many those are.").optional(),
        flag("is_in_common", "Whether it is one of them: it has 100 events or more."),
        number("events", "Its deaths in that year or, for an incidence, its cases.").optional(),
        SOURCE,
        replace(SOURCE_ROWS, meaning="The files and rows behind own_slope, the newest first."),
    ),
    key=(*_CELL, "origin"),
)
GAP_FILLED = Table(
    "gap_filled",
    "One row per indicator, country and year, with gaps filled from the region, the world or a default.",
    (
        *(INDICATOR, ISO3, YEAR, *_ESTIMATE, *PROVENANCE, DATA_YEAR, TREND_FACTOR, TREND),
        ORIGIN.optional("if it is not the country's own"),
    ),
    key=_CELL,
    published=False,
)

POPULATION_YEARS = "population_years"

INDICATOR_TABLES = (
    Table(
        POPULATION_YEARS,
        "One row: the years that are kept of a large file of population.",
        (
            integer("first_year", "The first."),
            integer("last_year", "The last."),
        ),
        published=False,
    ),
    Table(
        "pct_totals",
        "One row per file, disease, country and year of the preventive chemotherapy databank.",
        (
            DISEASE,
            ISO3,
            YEAR,
            amount("need", "People who require treatment.", "people").optional(),
            amount("treated", "People treated at least once.", "people").optional(),
            _ADJUSTED,
            EDITION,
            FILE,
            ROW,
            _LAST_ROW,
        ),
        published=False,
    ),
    Table(
        "stacked_sources",
        "One row per row of the public sources, in one layout.",
        (*_SOURCE_ROW, flag("repeated", "Whether an earlier row gives the same cell.")),
        published=False,
    ),
    Table(
        "newest_edition",
        "One row per source row and indicator that it is part of: the newest edition whose sexes and ages fit exactly.",
        (INDICATOR, _LAST_RESORT, *_SOURCE_ROW),
        rules=(
            Rule(
                "an edition gives one value",
                pl.col("conflict").is_null(),
                "value",
                "gives {indicator} for {iso3} in {year}, but so does {conflict}.",
                "Remove one of the two, or say which file is newer in averted.toml: "
                '[files."gbd/export.csv"] with edition = 2021.',
            ),
        ),
        published=False,
    ),
    Table(
        "years",
        "One row per year to work out: the project's, and nearby years that have reports of mass treatment.",
        (YEAR, flag("in_project", "Whether results are published for it.")),
        key=("year",),
        published=False,
    ),
    Table(
        "in_standard_units",
        "One row per indicator, source, country and year, as the source gives it, in the indicator's unit.",
        (*_OBSERVED, _LAST_RESORT),
        published=False,
    ),
    Table(
        "counts_and_rates",
        "One row per count or rate, source, country and year, each worked out from the other where needed.",
        (*_OBSERVED, flag("direct", "Whether the source gives it in this form."), _REJECTED),
        key=(*_CELL, "origin"),
        published=False,
    ),
    Table(
        "ratios",
        "One row per ratio or trend, such as a case fatality or a coverage, by source, country and year.",
        (*(column.optional() if column is VALUE else column for column in _OBSERVED), _REJECTED, _ADJUSTED),
        published=False,
    ),
    USABLE_VALUES,
    NEAREST_YEAR,
    _TRENDS,
    CARRIED_VALUES,
    Table(
        "endemic_flags",
        "One row per disease, country and year for which endemicity is known.",
        (DISEASE, INDICATOR, ISO3, YEAR, _ENDEMIC, BASIS, SOURCE, SOURCE_YEAR, SOURCE_ROWS),
        key=("disease", "iso3", "year"),
        published=False,
    ),
    GAP_FILLED,
    replace(
        GAP_FILLED,
        name="indicators",
        meaning="One row per indicator, country and year that has a value, with where it came from.",
        columns=GAP_FILLED.columns[:-1],
        published=True,
    ),
    Table(
        "case_fatality",
        "One row per disease, age group, country and year that has a case fatality.",
        (
            DISEASE,
            text("age_group", "Under five, or all ages.", ("u5", "all")),
            ISO3,
            YEAR,
            amount("cfr", "Case fatality.", "deaths per case", maximum=1),
            LOWER,
            UPPER,
            *PROVENANCE,
        ),
        key=("disease", "age_group", "iso3", "year"),
    ),
    Table(
        "endemicity",
        "One row per disease, country and year.",
        (
            DISEASE,
            ISO3,
            YEAR,
            _ENDEMIC,
            BASIS.optional("if unknown"),
            SOURCE.optional("if unknown"),
            SOURCE_YEAR,
            SOURCE_ROWS,
        ),
        key=("disease", "iso3", "year"),
    ),
    Table(
        "treatment_packages",
        "One row per country and year: the mass treatment that its endemic diseases call for, by WHO's 2006 "
        "algorithm as known at second hand. Where a disease's status is unknown, every package that is possible.",
        (
            ISO3,
            YEAR,
            *(flag(name, "Whether it is endemic; null if unknown.").optional() for name in PACKAGE_DISEASES),
            text("helminths", "The possible classes of helminth prevalence: high, low or none."),
            text("packages", "The possible packages, separated by |. docs/products.md has the key."),
            flag("certain", "Whether only one is possible."),
        ),
        key=("iso3", "year"),
    ),
)
