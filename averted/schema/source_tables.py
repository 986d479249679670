"""What the readers produce: one table per source, each row with its file and row number."""

from dataclasses import replace

import polars as pl

from averted.reference.indicators import INDICATORS
from averted.reference.series import DEFLATOR

from .columns import (
    AGE_END,
    AGE_START,
    AREA,
    COST,
    CURRENCY,
    DISEASE,
    DIVISION,
    EDITION,
    FILE,
    FOREIGN_COST,
    INDICATOR,
    ISO3,
    LOWER,
    PLACE,
    PRODUCT,
    PRODUCT_OR_NAME,
    PROGRAMME,
    ROW,
    SEX,
    UNITS,
    UPPER,
    VALUE,
    WHO_REGION,
    YEAR,
)
from .table import Rule, Table, amount, flag, integer, number, text

_CODE = text("code", "The publisher's code for the series.")
_SURVEY = text("survey", "The survey or census.")
_CITATION = text("source", "Where the analyst says the figure comes from.").optional()
_ORIGIN = (EDITION, FILE, ROW)
_BY_BAND = (SEX, AGE_START, AGE_END, VALUE, LOWER, UPPER, *_ORIGIN)
# Editions overlap, so a publisher's figure is told from others by its place in a file.
_KEY = ("file", "row", "iso3", "year")
_BAND = ("sex", "age_start", "age_end")
# The readers have already set aside a row that repeats another's figures.
_DIFFERENT = "is given different figures for one country and year ({iso3}, {year}).", "Keep one of the rows."

_BOUNDS = Rule(
    "value lies between lower and upper",
    (pl.col("lower") <= pl.col("value")) & (pl.col("value") <= pl.col("upper")),
    "value",
    "lies outside its own interval, {lower} to {upper}.",
    "Correct the value or its bounds.",
)
# A disease that a project declares has the same indicators, and limits, as diarrhoea.
_SHIPPED_NAME = pl.col("indicator").str.replace(
    r"^.+_((incidence|mortality|cfr)_(u5|all))$", "diarrhoea_${1}"
)
_MAXIMUM = _SHIPPED_NAME.replace_strict(
    {name: indicator.maximum for name, indicator in INDICATORS.items()}, default=None, return_dtype=pl.Float64
)
_WITHIN_LIMIT = Rule(
    "value is within its indicator's limit",
    pl.col("value") <= _MAXIMUM,
    "value",
    "is too large for {indicator}.",
    "Write shares from 0 to 1 (47% is 0.47) and rates per person-year, not per 1,000 or 100,000.",
)
_FLAGS = [name for name, indicator in INDICATORS.items() if indicator.kind == "flag"]
_WORLD_BANK_PERCENTS = ["SH.DYN.AIDS.ZS", "SH.HIV.ARTC.ZS", "SH.MLR.NETS.ZS", "SH.STA.ORTH", "SH.STA.ARIC.ZS"]
_AGAIN = "Download the file again, or correct the value."
_IN_ORDER = Rule(
    "lower is not above upper",
    pl.col("lower") <= pl.col("upper"),
    "lower",
    "is above its upper bound, {upper}.",
    _AGAIN,
)


GBD_PERCENT = "GBD's Percent is 1 or less"

ROUNDING_ERROR = 1e-12
"""A sum within this share of its parts is zero. In a computer, 10.10 + 20.20 - 30.30 is not."""


def _at_most(name: str, where: pl.Expr, limit: float, what: str, remedy: str = _AGAIN) -> Rule:
    return Rule(name, ~where | (pl.col("value") <= limit), "value", what, remedy)


def _percent(where: pl.Expr) -> Rule:
    return _at_most("a percent is 100 or less", where, 100, "is a percent above 100.")


def _household_size(where: pl.Expr) -> Rule:
    most = INDICATORS["household_size"].maximum
    holds = ~where | pl.col("value").is_between(1, most)
    return Rule("a household's size is plausible", holds, "value", "is not a mean household size.", _AGAIN)


def _covered(name: str) -> Rule:
    cell = ("programme", "product", "place", "iso3", "year", "area")
    net, gross = pl.col(name).sum().over(cell), pl.col(name).abs().sum().over(cell)
    # Costs in several currencies cannot be compared until they are converted.
    is_mixed = (pl.col("currency").n_unique().over(cell) > 1) & (
        pl.col("foreign_cost").count().over(cell) > 0
    )
    return Rule(
        f"returns are within the {name} delivered",
        ~pl.col("is_return") | (net >= -ROUNDING_ERROR * gross) | (is_mixed & (name != "units")),
        name,
        "is a return that takes {product} in {place} below zero for {year}.",
        "Date the return in the year in which those units were distributed, and give it their area, if any.",
    )


COUNTRIES = Table(
    "countries",
    "One row per country or territory.",
    (
        ISO3,
        text("name", "The country's short English name."),
        WHO_REGION,
        integer("m49", "The UN's numeric code.").optional(),
        integer("gbd_id", "GBD's location id, if it has one.").optional(),
        text("dhs_code", "The DHS Program's own two-letter code, which is not ISO's.").optional(),
        text("known_names", "Other names that are recognised, separated by |.").optional(),
    ),
    key=("iso3",),
    never_empty=True,
)

SOURCE_TABLES = (
    Table(
        "source.gbd",
        "One row per Global Burden of Disease estimate that can feed an indicator, as exported.",
        (
            ISO3,
            YEAR,
            integer("cause_id", "GBD's cause id; 0 for population, and negative for one declared by name."),
            text(
                "measure", "What is measured.", ("deaths", "dalys", "prevalence", "incidence", "population")
            ),
            text(
                "metric",
                "The scale: a rate is per 100,000 and a percent runs from 0 to 1.",
                ("number", "rate", "percent"),
            ),
            *_BY_BAND,
        ),
        key=(*_KEY, "cause_id", "measure", "metric", *_BAND),
        rules=(
            _at_most(
                GBD_PERCENT,
                pl.col("metric") == "percent",
                1,
                "is above 1, but GBD's Percent runs from 0 to 1.",
                "Use IHME's own export: some copies multiply it by 100.",
            ),
            _at_most(
                "a prevalence is 100,000 or less per 100,000",
                (pl.col("metric") == "rate") & (pl.col("measure") == "prevalence"),
                100_000,
                "is a prevalence above 100,000 per 100,000.",
            ),
            _IN_ORDER,
        ),
    ),
    Table(
        "source.dhs",
        "One row per preferred national DHS estimate, in percent, per 1,000 births or as a mean.",
        (ISO3, YEAR, _CODE, _SURVEY, VALUE, LOWER, UPPER, *_ORIGIN),
        key=(*_KEY, "code", "survey"),
        rules=(
            _percent(pl.col("code") != "CM_ECMR_C_U5M"),
            _household_size(pl.col("code") == "HC_MEMB_H_MNM"),
            _IN_ORDER,
        ),
    ),
    Table(
        "source.who",
        "One row per national value from WHO's Observatory, malaria report or TB estimates. A status is 1 (endemic) or 0.",
        (
            ISO3,
            YEAR,
            _CODE,
            VALUE,
            LOWER,
            UPPER,
            text("label", "The publisher's words, where the value is read from them.").optional(),
            *_ORIGIN,
        ),
        key=(*_KEY, "code"),
        rules=(
            _percent(pl.col("code").is_in(["MDG_0000000029", "HIV_ARTCOVERAGE", "e_tbhiv_prct"])),
            _IN_ORDER,
        ),
    ),
    Table(
        "source.pct",
        "One row per row and age group of WHO's preventive chemotherapy databank.",
        (
            ISO3,
            YEAR,
            DISEASE,
            text("age_group", "The ages treated.", ("all", "preschool", "school", "adult")),
            text("drug", "The drugs given, without the round.").optional(),
            integer("round", "The round of treatment, where the file numbers it.").optional(),
            amount("need", "People who require treatment; 0 if none do.", "people").optional(),
            amount("treated", "People treated.", "people").optional(),
            amount("national_coverage", "The file's own national coverage.", "0-1").optional(),
            *_ORIGIN,
        ),
        key=(*_KEY, "disease", "age_group"),
    ),
    Table(
        "source.ghe",
        "One row per figure of WHO's Global Health Estimates that can feed an indicator. A rate is per 100,000.",
        (
            ISO3,
            YEAR,
            replace(
                _CODE, meaning="The cause's code, the measure and the metric, as in `220/deaths/number`."
            ),
            *_BY_BAND,
        ),
        key=(*_KEY, "code", *_BAND),
        rules=(
            _at_most(
                "a rate is 100,000 or less per 100,000",
                pl.col("code").str.ends_with("/rate"),
                100_000,
                "is a rate above 100,000 per 100,000.",
            ),
            _IN_ORDER,
        ),
    ),
    Table(
        "source.unicef",
        "One row per national figure of UNICEF or UN IGME: deaths, deaths per 1,000 births, or coverage in percent.",
        (
            ISO3,
            YEAR,
            replace(
                _CODE, meaning="The indicator's code, or for deaths the cause and ages, as in `LRI/Y0T4`."
            ),
            _SURVEY.optional("for an estimate"),
            VALUE,
            *(
                replace(end, meaning=f"The {end.name} end of the publisher's interval, 90% for UN IGME.")
                for end in (LOWER, UPPER)
            ),
            *_ORIGIN,
        ),
        key=(*_KEY, "code", "survey"),
        rules=(_percent(pl.col("code").str.starts_with("MNCH")), _IN_ORDER),
    ),
    Table(
        "source.unpd_population",
        "One row per UN Population Division estimate of an age band on 1 July, in people.",
        (ISO3, YEAR, SEX, AGE_START, AGE_END, VALUE, *_ORIGIN),
        key=(*_KEY, *_BAND),
        rules=(
            _at_most(
                "a population is plausible",
                pl.lit(True),
                2e9,
                "is more people than any country has.",
                "The UN's files and workbooks count thousands: use one as it was downloaded.",
            ),
        ),
    ),
    Table(
        "source.unpd_households",
        "One row per survey or census that measured mean household size.",
        (ISO3, YEAR, _SURVEY, VALUE, *_ORIGIN),
        key=_KEY,
        rules=(_household_size(pl.lit(True)),),
    ),
    Table(
        "source.unaids",
        "One row per national UNAIDS estimate, in percent. A censored value is the middle of its range.",
        (ISO3, YEAR, _CODE, VALUE, LOWER, UPPER, *_ORIGIN),
        key=(*_KEY, "code"),
        rules=(_percent(pl.lit(True)), _IN_ORDER),
    ),
    Table(
        "source.worldbank",
        "One row per national value of a World Bank indicator, in its own unit. A censored value is halved.",
        (
            replace(ISO3, meaning=f"{ISO3.meaning} For money, also EMU: the euro area."),
            *(YEAR, _CODE, replace(VALUE, minimum=None), *_ORIGIN, LOWER, UPPER),
        ),
        key=(*_KEY, "code"),
        rules=(
            _percent(pl.col("code").is_in(_WORLD_BANK_PERCENTS)),
            Rule(
                "value is 0 or more, except for inflation",
                (pl.col("value") >= 0) | ((pl.col("code") == DEFLATOR) & (pl.col("value") > -100)),
                "value",
                "value is negative.",
                "Correct it: it must be 0 or more.",
            ),
        ),
    ),
    Table(
        "source.names",
        "One row per answer in inputs/names/: what one of the analyst's own names stands for.",
        (
            text(
                "kind",
                "What is answered. A pack is given in the product's units, and an amount in any measure. "
                "A code only has a description.",
                ("product", "pack", "place", "code", "area", "amount", "dose", "movement", "figure"),
            ),
            text("name", "The name or pattern. For a pack, that of its item; for a figure, the parameter."),
            text(
                "pack",
                "The pack as the distribution file describes it. For a dose, its measure; for a movement, its column.",
            ).optional(),
            text(
                "meaning",
                "The product, the ISO3 code or the area; or unmodelled, exclude, ignore or national. "
                "For an amount, its measure; for a movement, yes or no; for a figure, % if it had that sign.",
            ).optional(),
            amount("units", "How many of the product's own units one of it is.").optional(),
            FILE,
            ROW,
            ISO3.optional("except for an area"),
            amount(
                "number", "How many of that measure an amount or a dose is, or a figure's value."
            ).optional(),
            text("product", "The product that an amount, a dose or a figure was given for.").optional(),
            flag("amount_apart", "For a product: whether its amount is a question of its own.").optional(),
        ),
        key=("file", "row", "kind", "name", "pack", "product"),
    ),
    Table(
        "source.custom",
        "One row per figure that the analyst supplied.",
        (
            INDICATOR,
            ISO3.optional("where the figure holds for all countries"),
            YEAR.optional("where the figure holds for every year"),
            VALUE,
            LOWER,
            UPPER,
            _CITATION,
            FILE,
            ROW,
        ),
        key=("indicator", "iso3", "year"),
        if_repeated=_DIFFERENT,
        rules=(
            _WITHIN_LIMIT,
            Rule(
                "upper is within its indicator's limit",
                (pl.col("upper") <= _MAXIMUM) | (pl.col("value") > _MAXIMUM),
                "upper",
                "is too large a bound for {indicator}.",
                "Write the bounds on the same scale as the value.",
            ),
            Rule(
                "a flag is 0 or 1",
                ~pl.col("indicator").is_in(_FLAGS) | (pl.col("value") == pl.col("value").round()),
                "value",
                "is neither 1 nor 0.",
                "Write 1 where the disease is endemic, and 0 where it is not.",
            ),
            Rule(
                "both bounds are given, or neither",
                pl.col("lower").is_null() == pl.col("upper").is_null(),
                "value",
                "has only one of its bounds.",
                "Give both lower and upper, or neither. If the value has a comma in it, put it in quotes.",
            ),
            _household_size(pl.col("indicator") == "household_size"),
            _BOUNDS,
        ),
    ),
    Table(
        "source.coefficients",
        "One row per coefficient imported from elsewhere.",
        (
            PRODUCT,
            ISO3,
            YEAR,
            amount("dalys_per_unit", "DALYs averted by one unit.", "DALYs").optional(),
            amount("deaths_per_unit", "Deaths averted by one unit.", "deaths", maximum=1).optional(),
            amount("age_at_death", "The mean age at those deaths.", "years", maximum=110).optional(),
            _CITATION,
            FILE,
            ROW,
        ),
        key=("product", "iso3", "year"),
        if_repeated=_DIFFERENT,
        rules=(
            Rule(
                "DALYs are given, or deaths and their age",
                pl.col("dalys_per_unit").is_not_null()
                | (pl.col("deaths_per_unit").is_not_null() & pl.col("age_at_death").is_not_null()),
                "product",
                "has no coefficient.",
                "Give dalys_per_unit, or both deaths_per_unit and age_at_death.",
            ),
        ),
    ),
    Table(
        "source.areas",
        "One row per figure for a part of a country, on the scale of the national indicator.",
        (
            ISO3,
            AREA,
            text("code", "The area's place code, if the file gives one.").optional(),
            DIVISION,
            YEAR.optional("where the figure holds for every year"),
            INDICATOR,
            VALUE,
            amount("national", "For urban and rural: the survey's figure for both.").optional(),
            text("publisher", "Figures are compared only within one publisher, level and year."),
            integer("level", "The level of the area in the publisher's own hierarchy.").optional(),
            _CITATION,
            FILE,
            ROW,
        ),
        key=("area", "iso3", "year", "indicator", "publisher", "level"),
        if_repeated=(
            "is given different figures for {indicator} in one year ({iso3}, {year}).",
            "Keep one of the rows. If they are two areas of one name, rename one.",
        ),
        rules=(
            _WITHIN_LIMIT,
            Rule(
                "a population is above 0",
                (pl.col("indicator") != "population") | (pl.col("value") > 0),
                "value",
                "is no population for {area}.",
                "Give a number above 0, or remove the row.",
            ),
        ),
    ),
    Table(
        "source.area_boundaries",
        "One row per area that has an outline for the report's map.",
        (
            ISO3,
            AREA,
            text("outline", "Its simplified rings, as JSON lists of longitude and latitude."),
            FILE,
            ROW,
        ),
        key=("file", "row", "iso3", "area"),
    ),
    Table(
        "source.distribution",
        "One row per quantity that a programme reported.",
        (
            PROGRAMME,
            PLACE,
            ISO3.optional("where the settings exclude the place"),
            text(
                "period",
                "The period that was reported: 2024, 2024-H1, 2024-Q1, 2024-03, 2024-W10, 2024-03-15, "
                "or its first and last month or day, as in 2023-07/2024-06.",
            ),
            YEAR,
            PRODUCT_OR_NAME,
            replace(UNITS, minimum=None),
            replace(COST, meaning="The cost, if the file gives it in the project's currency.", minimum=None),
            flag("is_return", "Whether the row is a return, which alone may be negative."),
            FILE,
            ROW,
            AREA.optional("where the row names none, or areas are not enabled"),
            text(
                "breakdowns", "The row's value for each of `[breakdowns]`, as JSON: `breakdowns ->> 'donor'`."
            ).optional(),
            CURRENCY,
            FOREIGN_COST,
        ),
        rules=(
            Rule(
                "units is 0 or more, except in a return",
                (pl.col("units") >= 0) | pl.col("is_return"),
                "units",
                "is a negative quantity.",
                "Correct it. If it is a return, set returns = true for this file in averted.toml.",
            ),
            *(
                Rule(
                    f"{name} is 0 or more, except in a return",
                    (pl.col(name) >= 0) | pl.col("is_return"),
                    name,
                    "is a negative cost.",
                    "Correct it: it must be 0 or more.",
                )
                for name in ("cost", "foreign_cost")
            ),
            _covered("units"),
            _covered("cost"),
            _covered("foreign_cost"),
        ),
    ),
)

SOURCE_FILES = Table(
    "source_files",
    "One row per input file.",
    (
        FILE,
        text("source", "The input folder that it was read from."),
        text("layout", "The layout that was recognised; null if the file was passed over.").optional(),
        EDITION,
        text("sha256", "The checksum of its contents."),
        integer("rows_read", "Its rows of data.", minimum=0),
        integer("rows_kept", "Those that reached a source table; `notes` has the rest.", minimum=0),
        number(
            "quantity_read",
            "For a distribution file, the sum of all its quantities as it gives them, totals and packs included.",
            nullable=True,
        ),
        number(
            "cost_read", "The sum of all its costs in the project's currency.", "project currency"
        ).optional(),
    ),
    key=("file",),
)

FIGURES = (
    integer("rows", "How many of the file's figures: in a long table, its rows.", minimum=0),
    integer("first_row", "The first of them.").optional(),
    number("quantity", "The sum of their quantities as the file gives them, which may count packs."),
    replace(UNITS, minimum=None).optional("for what was set aside"),
    replace(COST, minimum=None),
)

DISTRIBUTION_PARTS = Table(
    "distribution_parts",
    "One row per distribution file and product, country and year that it has, or reason for setting figures aside.",
    (
        FILE,
        *(column.optional() for column in (PRODUCT, ISO3, YEAR)),
        text("reason", "Why the figures were set aside; null if they were not.").optional(),
        *FIGURES,
    ),
    published=False,
)

DISTRIBUTION_AMOUNTS = Table(
    "distribution_amounts",
    "One row per distribution file, name and pack: the way from its quantities to the product's units.",
    (
        FILE,
        text("name", "The item as the file names it."),
        text("pack", "Its pack or unit as the file gives it.").optional(),
        PRODUCT_OR_NAME,
        *FIGURES,
        text("chain", "The calculation: 1,200 bottles x 30 tablets / 365 a year = 98.6 patient-years."),
        text("source", "Where the number of tablets or doses in a unit comes from.").optional(),
        text("cost_doubt", "Set where a unit costs over ten times more or less than is usual.").optional(),
        text("doubt", "Any other reason why these units may be wrong, and what to do about it.").optional(),
    ),
)

NOTES = Table(
    "notes",
    "One row per file and reason for which rows were set aside or a value was adjusted.",
    (
        FILE,
        text("kind", "What happened to the rows.", ("set_aside", "adjusted", "warning")),
        text("reason", "Why."),
        integer("rows", "How many rows; 0 where the note concerns the whole file.", minimum=0),
        integer("first_row", "The first of them.").optional(),
        text("examples", "A few of the values concerned.").optional(),
    ),
    key=("file", "kind", "reason"),
)
