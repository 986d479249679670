"""How costs came into the project's currency and the prices of one year, and what they are held against."""

from dataclasses import replace

from .columns import COST, CURRENCY, FILE, FOREIGN_COST, ISO3, PRODUCT_OR_NAME, PROGRAMME, ROW, YEAR
from .table import Table, amount, text

_SOURCE_ROWS = text("source_rows", "The World Bank's files and rows behind it.").optional()
_QUESTION = text("question", "What is missing, and how to give it. Null if nothing is.").optional()

CONVERTED_COSTS = Table(
    "converted_costs",
    "One row per row of a distribution file whose cost is not in the project's currency.",
    (
        *(FILE, ROW, PROGRAMME, PRODUCT_OR_NAME, ISO3.optional("for an excluded place"), YEAR),
        *(CURRENCY, FOREIGN_COST),
        amount("rate", "Units of that currency for one of the project's, in that year.").optional(
            "if unknown"
        ),
        replace(COST, meaning="The foreign cost over the rate. Null without a rate.", minimum=None),
        text("source", "Where the rate comes from, in words.").optional(),
        *(_SOURCE_ROWS, _QUESTION),
        text("doubt", "Set where the project's own rate is far from the World Bank's.").optional(),
    ),
    key=("file", "row"),
)

PRICE_FACTORS = Table(
    "price_factors",
    "One row per year with volumes, if `[costs]` has a price_year.",
    (
        YEAR,
        replace(YEAR, name="price_year", meaning="The year in whose prices cost_real is."),
        amount("factor", "What a cost of this year is multiplied by.").optional("if unknown"),
        text("source", "The inflation of each year between the two, and its source.").optional(),
        *(_SOURCE_ROWS, _QUESTION),
    ),
    key=("year",),
)

COUNTRY_THRESHOLDS = Table(
    "country_thresholds",
    "One row per country and year with volumes, if the basis of `[costs]` is delivered.",
    (
        *(ISO3, YEAR),
        amount(
            "threshold",
            "The most that a DALY should cost, in the prices of cost_per_daly.",
            "project currency",
        ).optional("if unknown"),
        text("source", "Where it comes from, or why there is none."),
        _SOURCE_ROWS,
    ),
    key=("iso3", "year"),
)
