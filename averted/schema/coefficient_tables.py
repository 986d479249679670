"""Coefficients, what goes into them, and what they depend on."""

from dataclasses import replace

import polars as pl

from averted.models.core.impact import DALYS, MEASURES, TOTALLED_MEASURES
from averted.models.core.notes import NOTES
from averted.reference.indicators import BASES

from .columns import (
    AGE_OF_INPUT,
    APPROACH,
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
    SOURCE_ROWS,
    STRATUM,
    TORNADO,
    UNIT,
    UPPER,
    VALUE,
    YEAR,
)
from .credit_tables import EFFECT, NATIONAL_COVERAGE, REACH
from .indicator_tables import CARRIED_VALUES, GAP_FILLED, NEAREST_YEAR, USABLE_VALUES
from .result_columns import (
    CELL,
    NOT_GIVEN,
    OUTCOME,
    REASON,
    REMEDY,
    bounds_of,
    per_unit_column,
    with_interval,
)
from .table import Column, Rule, Table, amount, flag, integer, text

COMPACT_INPUTS = "averted_internal.inputs"
MODELLED_CELLS = "averted_internal.cells"

_POPULATION = text("population", "Whom the coefficient covers.")
_NOTE = text("note", "Anything that the reader should know about this result.").optional()
_NOTE_CODES = Column("note_codes", "texts", "The code of each sentence in the note.", nullable=True)
_COVERAGE = (
    amount("coverage_per_unit", "The share of the country's need that one unit meets.", "0-1").optional(
        "under the original approach, or if the need is unknown or zero"
    ),
    NATIONAL_COVERAGE,
    EFFECT.optional("where the model has no such share"),
)
_DALYS_PER_UNIT = per_unit_column(DALYS)
_PER_UNIT = tuple(per_unit_column(each).optional(NOT_GIVEN) for each in MEASURES if each is not DALYS)
_PER_UNIT_BOUNDS = bounds_of(
    _DALYS_PER_UNIT, *(per_unit_column(m) for m in TOTALLED_MEASURES if m is not DALYS)
)
_SHARE_OF_UNITS = amount(
    "share_of_units",
    "The share of units that this row applies to: weight rows by it to get the coefficient.",
    "0-1",
)

_INPUT = (STRATUM, INPUT, VALUE, LOWER, UPPER, DISTRIBUTION, DRAW_GROUP)
_INPUT_BASIS = replace(BASIS, allowed=(*BASES, "imported"))

MODEL_INPUTS = Table(
    "model_inputs",
    "One row per product and input: for all countries and years, or for one.",
    (PRODUCT, ISO3.optional("for all"), YEAR.optional("for all"), *_INPUT, *PROVENANCE, *AGE_OF_INPUT),
    published=False,
    by_product=True,
)

MODEL_RESULTS = Table(
    "model_results",
    "One row per product, country, year and stratum, and one for their total or for the reason why there is none.",
    (
        PRODUCT,
        ISO3,
        YEAR,
        STRATUM.optional("in the total"),
        _SHARE_OF_UNITS.optional(),
        _POPULATION.optional(),
        *_PER_UNIT,
        _DALYS_PER_UNIT.optional("where an input is missing"),
        RESULT_BASIS.optional(),
        _NOTE,
        _NOTE_CODES,
        *_COVERAGE,
        *(column.optional() for column in REACH),
        amount("served_per_unit", "The people or episodes that one unit serves.").optional(),
        flag("has_own_areas", "Whether areas scale it as they do the loose product.").optional(),
        text("missing", "The first required input that has no value.").optional(),
    ),
    rules=(
        Rule(
            "there is a result, or a reason for none",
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
    (PRODUCT, ISO3, YEAR, STRATUM.optional("in the total"), *_PER_UNIT_BOUNDS),
    published=False,
)

COEFFICIENT_INPUTS = Table(
    "coefficient_inputs",
    "One row per coefficient and input. A shipped parameter has the basis `default`, and one that you set `reported`.",
    (PRODUCT, ISO3, YEAR, *_INPUT, _INPUT_BASIS, *PROVENANCE[1:], *AGE_OF_INPUT),
    key=(*CELL, "stratum", "input"),
    view_of=(COMPACT_INPUTS, MODELLED_CELLS),
)

_IS_MODELLED = pl.col("basis") != "imported"
_IS_SHARED = pl.col("iso3").is_null()
_COMPACT_TABLE = replace(
    COEFFICIENT_INPUTS,
    name=COMPACT_INPUTS,
    meaning="The rows of coefficient_inputs, with those that all countries share stored once.",
    columns=tuple(c.optional("where all share it") if c is ISO3 else c for c in COEFFICIENT_INPUTS.columns),
    rules=(
        Rule(
            "an input is for all countries or for one",
            ~_IS_SHARED | (_IS_MODELLED.sum().over("product", "year", "stratum", "input") == 1),
            "input",
            "is stored both for all countries and for some.",
            "This is a fault in Averted: please report it.",
        ),
    ),
    published=False,
    by_product=True,
    view_of=(),
)

_COEFFICIENT = (PRODUCT, ISO3, YEAR, MODEL, UNIT, _POPULATION, *_PER_UNIT, _DALYS_PER_UNIT)
_POINT_COEFFICIENTS = Table(
    "point_coefficients",
    "One row per product, country and year: the coefficient, modelled or imported, before its intervals.",
    (*_COEFFICIENT, RESULT_BASIS, _NOTE, _NOTE_CODES, APPROACH, *_COVERAGE),
    key=CELL,
    published=False,
)

COEFFICIENT_TABLES = (
    MODEL_INPUTS,
    replace(
        MODEL_INPUTS,
        name="report_inputs",
        meaning="Those of mass treatment, with a country's reports pooled where the approach does so.",
    ),
    replace(
        USABLE_VALUES,
        name="impact_per_treatment",
        meaning="DALYs averted per person treated, for each product, country and year with a report of coverage.",
        columns=tuple(column for column in USABLE_VALUES.columns if column.name not in ("file", "row")),
    ),
    replace(
        NEAREST_YEAR,
        name="per_treatment_nearest_year",
        meaning="The same, also used for the years near each report.",
    ),
    replace(
        CARRIED_VALUES, name="per_treatment_in_year", meaning="The same, with each year's own parameters."
    ),
    replace(
        GAP_FILLED,
        name="per_treatment_gap_filled",
        meaning="DALYs averted per person treated, for every country and year: from its own report, or borrowed.",
    ),
    replace(
        MODEL_INPUTS,
        name="mass_treatment_inputs",
        meaning="The inputs of mass treatment per person: those of the report that each country and year relies on.",
    ),
    _POINT_COEFFICIENTS,
    Table(
        "coefficients",
        "One row per product, country and year: what one unit does for health. An imported one has no interval.",
        (*_COEFFICIENT, *_PER_UNIT_BOUNDS, RESULT_BASIS, _NOTE, APPROACH, *_COVERAGE),
        key=CELL,
    ),
    Table(
        "coefficient_strata",
        "One row per coefficient and age or risk group.",
        (
            PRODUCT,
            ISO3,
            YEAR,
            STRATUM,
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
    Table(
        "coefficient_notes",
        "One row per sentence in the note of a coefficient, with a code for programs to use.",
        (PRODUCT, ISO3, YEAR, text("code", "Which note it is.", NOTES)),
        key=(*CELL, "code"),
    ),
    _COMPACT_TABLE,
    Table(
        MODELLED_CELLS,
        "One row per coefficient that is modelled rather than imported.",
        (PRODUCT, ISO3, YEAR),
        key=CELL,
        published=False,
        by_product=True,
    ),
    COEFFICIENT_INPUTS,
    Table(
        "other_outcomes",
        "One row per coefficient and outcome that is shown apart from its DALYs, such as pregnancies averted.",
        (PRODUCT, ISO3, YEAR, OUTCOME, *with_interval(amount("per_unit", "The outcome of one unit."))),
        key=(*CELL, "outcome"),
    ),
    Table(
        "missing_coefficients",
        "One row per product, country and year that has no coefficient.",
        (PRODUCT, ISO3, YEAR, REASON, REMEDY),
        key=CELL,
    ),
    Table(
        "doubtful_coefficients",
        "One row per coefficient and check of plausibility that it fails, with the input that is most likely the cause.",
        (
            PRODUCT,
            ISO3,
            YEAR,
            text("doubt", "Which check.", ("jump", "far_from_peers", "impossible")),
            text("finding", "What is doubtful, in words."),
            INPUT.optional("if no input stands out"),
            VALUE.optional(),
            amount("usual_value", "That input the year before, or its median in the region.").optional(),
            SOURCE_ROWS,
        ),
        key=(*CELL, "doubt"),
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
            STRATUM,
            INPUT,
            integer("without_range", "The coefficients in which it has no range."),
            integer("coefficients", "The coefficients that it enters."),
        ),
        key=("product", "stratum", "input"),
    ),
)
