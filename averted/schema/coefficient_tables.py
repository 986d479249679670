"""Coefficients, what goes into them, and what they depend on."""

from dataclasses import replace

import polars as pl

from averted.reference.indicators import BASES

from .columns import (
    BASIS,
    DISTRIBUTION,
    DRAW_GROUP,
    INPUT,
    ISO3,
    LOWER,
    MODEL,
    PRODUCT,
    PROVENANCE,
    RESULT_BASIS,
    TORNADO,
    UNIT,
    UPPER,
    VALUE,
    YEAR,
)
from .indicator_tables import FILLED_VALUES, OBSERVATIONS, OWN_VALUES
from .result_columns import CELL, NOT_GIVEN, OUTCOME, REASON, REMEDY, amount, bounds_of, with_interval
from .table import Column, Rule, Table

_STRATUM = Column("stratum", "text", "The age or risk group, or `all`.")
_POPULATION = Column("population", "text", "Whom the coefficient covers.")
_NOTE = Column("note", "text", "Anything that the reader should know about this result.", nullable=True)
_DALYS_PER_UNIT = amount("dalys_per_unit", "DALYs averted by one unit.", "DALYs")
_DEATHS_PER_UNIT = amount("deaths_per_unit", "Deaths averted by one unit.", "deaths")
_PER_UNIT = tuple(
    column.optional(NOT_GIVEN)
    for column in (
        amount("cases_averted_per_unit", "Cases that one unit prevents.", "cases"),
        amount("cases_treated_per_unit", "Cases that one unit treats successfully.", "cases"),
        _DEATHS_PER_UNIT,
        amount("yll_per_unit", "Years of life lost that one unit averts.", "years"),
        amount("yld_per_unit", "Years lived with disability that one unit averts.", "years"),
    )
)
_PER_UNIT_BOUNDS = bounds_of(_DALYS_PER_UNIT, *_PER_UNIT[:3])
_SHARE_OF_UNITS = Column(
    "share_of_units",
    "number",
    "The share of units that this row applies to: weight rows by it to get the coefficient.",
    "0-1",
    minimum=0,
)

MODEL_INPUTS = Table(
    "model_inputs",
    "One row per product and input: for all countries and years, or for one.",
    (
        PRODUCT,
        ISO3.optional("for all"),
        YEAR.optional("for all"),
        INPUT,
        VALUE,
        LOWER,
        UPPER,
        DISTRIBUTION,
        DRAW_GROUP,
        *PROVENANCE,
    ),
    published=False,
)

MODEL_RESULTS = Table(
    "model_results",
    "One row per product, country, year and stratum, and one for their total or for the reason why there is none.",
    (
        PRODUCT,
        ISO3,
        YEAR,
        _STRATUM.optional("in the total"),
        _SHARE_OF_UNITS.optional(),
        _POPULATION.optional(),
        *_PER_UNIT,
        _DALYS_PER_UNIT.optional("where an input is missing"),
        RESULT_BASIS.optional(),
        _NOTE,
        Column("missing", "text", "The first required input that has no value.", nullable=True),
    ),
    rules=(
        Rule(
            "result_or_reason",
            pl.col("dalys_per_unit").is_not_null() | pl.col("missing").is_not_null(),
            "product",
            "has no finite result for {iso3} in {year}.",
            "Look at its parameters in averted.toml: nobody uses the product, or efficacy and coverage are both 1.",
        ),
    ),
    published=False,
)

MODEL_INTERVALS = Table(
    "model_intervals",
    "One row per product, country, year and stratum, and one for their total: the ends of the 95% intervals.",
    (PRODUCT, ISO3, YEAR, _STRATUM.optional("in the total"), *_PER_UNIT_BOUNDS),
    published=False,
)

COEFFICIENT_INPUTS = Table(
    "coefficient_inputs",
    "One row per coefficient and input. A shipped parameter has the basis `default`, and one that you set `reported`.",
    (
        PRODUCT,
        ISO3,
        YEAR,
        _STRATUM,
        INPUT,
        VALUE,
        LOWER,
        UPPER,
        DISTRIBUTION,
        DRAW_GROUP,
        replace(BASIS, allowed=(*BASES, "imported")),
        *PROVENANCE[1:],
    ),
    key=(*CELL, "stratum", "input"),
    large=True,
)

_COEFFICIENT = (PRODUCT, ISO3, YEAR, MODEL, UNIT, _POPULATION, *_PER_UNIT, _DALYS_PER_UNIT)


COEFFICIENT_TABLES = (
    MODEL_INPUTS,
    replace(
        OBSERVATIONS,
        name="treatment_reports",
        meaning="DALYs averted per person treated, for each product, country and year with a report of coverage.",
        columns=tuple(column for column in OBSERVATIONS.columns if column.name not in ("file", "row")),
    ),
    replace(
        OWN_VALUES, name="treatment_own_values", meaning="Those reports, carried to the years near them."
    ),
    replace(FILLED_VALUES, name="treatment_filled_values", meaning="Those reports, lent to other countries."),
    replace(
        MODEL_INPUTS,
        name="carried_inputs",
        meaning="The inputs of mass treatment per person: those of the report that each country and year relies on.",
    ),
    Table(
        "point_coefficients",
        "One row per product, country and year: the coefficient, modelled or imported, before its intervals.",
        (*_COEFFICIENT, RESULT_BASIS, _NOTE),
        key=CELL,
        published=False,
    ),
    Table(
        "coefficients",
        "One row per product, country and year: what one unit does for health. An imported one has no interval.",
        (*_COEFFICIENT, *_PER_UNIT_BOUNDS, RESULT_BASIS, _NOTE),
        key=CELL,
    ),
    Table(
        "coefficient_strata",
        "One row per coefficient and age or risk group.",
        (
            PRODUCT,
            ISO3,
            YEAR,
            _STRATUM,
            MODEL,
            UNIT,
            _POPULATION,
            _SHARE_OF_UNITS,
            *_PER_UNIT,
            *with_interval(_DALYS_PER_UNIT),
            RESULT_BASIS,
        ),
        key=(*CELL, "stratum"),
    ),
    COEFFICIENT_INPUTS,
    Table(
        "other_outcomes",
        "One row per coefficient and outcome that is shown apart from its DALYs, such as pregnancies averted.",
        (PRODUCT, ISO3, YEAR, OUTCOME, *with_interval(amount("per_unit", "The outcome of one unit.", ""))),
        key=(*CELL, "outcome"),
    ),
    Table(
        "missing_coefficients",
        "One row per product, country and year that has no coefficient.",
        (PRODUCT, ISO3, YEAR, REASON, REMEDY),
        key=CELL,
    ),
    Table(
        "sensitivity",
        "One row per coefficient that a programme uses and input with a range: how far it moves DALYs per unit.",
        (PRODUCT, ISO3, YEAR, *TORNADO),
        key=(*CELL, "rank"),
    ),
    Table(
        "inputs_without_range",
        "One row per product and input that the intervals take as exact, in some coefficients or in all.",
        (
            PRODUCT,
            _STRATUM,
            INPUT,
            Column("without_range", "integer", "The coefficients in which it has no range."),
            Column("coefficients", "integer", "The coefficients that it enters."),
        ),
        key=("product", "stratum", "input"),
    ),
)
