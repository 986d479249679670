"""Columns that several tables share. Two columns have one name only if they mean the same."""

from dataclasses import replace

from averted.reference.approaches import APPROACHES
from averted.reference.indicators import BASES
from averted.reference.series import OLDEST_AGE

from .table import amount, integer, number, text

WHO_REGIONS = ("AFR", "AMR", "EMR", "EUR", "SEAR", "WPR")


ISO3 = text("iso3", "The country's ISO 3166-1 alpha-3 code.")
YEAR = integer("year", "The calendar year.", minimum=1900, maximum=2200)
WHO_REGION = text("who_region", "The WHO region.", WHO_REGIONS)
PRODUCT = text("product", "The product's name in the settings.")
PRODUCT_OR_NAME = text("product", "The product's name in the settings, or the file's if it has no model.")
PROGRAMME = text("programme", "The programme that distributed the units.")
PLACE = text("place", "The place as the distribution file spells it.")
AREA = text("area", "A part of the country, as its table of population spells it.")
DIVISION = text("division", "The set of areas that it belongs to, which together make up the country.")
INDICATOR = text("indicator", "The indicator's name; the data dictionary gives its unit.")
DISEASE = text("disease", "The disease.")
UNITS = amount("units", "The quantity distributed, in the product's own unit.")
COST = amount("cost", "The cost that the distribution files give.", "project currency").optional()
CURRENCY = text(
    "currency", "The code of foreign_cost's currency, or the file's own words if they are unclear."
).optional()
FOREIGN_COST = number("foreign_cost", "A cost that is not in the project's currency, as given.").optional()

FILE = text("file", "The input file, relative to the project folder.")
ROW = integer("row", "The row in that file, numbered as a spreadsheet shows it.", minimum=1)
EDITION = text(
    "edition", "The source's edition: a year or a date. Null if unknown, which ranks oldest."
).optional()

VALUE = amount("value", "The value.")
LOWER = amount("lower", "The lower end of the value's 95% interval, if known.").optional()
UPPER = amount("upper", "The upper end of the value's 95% interval, if known.").optional()

SEX = text("sex", "The sex.", ("both", "male", "female"))
AGE_START = amount("age_start", "The age at which the band starts.", "years")
AGE_END = number("age_end", "The first age beyond the band; 125 if it is open.", "years", maximum=OLDEST_AGE)

BASIS = text("basis", "How the value was obtained, from strongest to weakest.", BASES)
RESULT_BASIS = text("basis", "The weakest basis among the burden inputs.", (*BASES, "imported"))
SOURCE = text("source", "Where the value comes from, in words.")
SOURCE_YEAR = integer("source_year", "The year of the country's own report, if it has one.").optional()
SOURCE_ROWS = text(
    "source_rows", "The files and rows behind the value, if it is the country's own."
).optional()
LENDERS = text("lenders", "The countries that a borrowed value was pooled from.").optional()
PROVENANCE = (BASIS, SOURCE, SOURCE_YEAR, SOURCE_ROWS, LENDERS)
TREND_FACTOR = amount(
    "trend_factor",
    "What the source's value was multiplied by, if it follows its trend. For a borrowed value, the lenders' median.",
).optional()
TREND = text("trend", "How the country's own factor was worked out, in words.").optional()
DATA_YEAR = integer(
    "data_year", "The year that was measured. For a borrowed value, the lenders' median. Null for a default."
).optional()
AGE_OF_INPUT = (
    replace(
        DATA_YEAR, meaning="For a burden, the year that was measured. If it is borrowed, the lenders' median."
    ),
    TREND_FACTOR,
    TREND,
    amount(
        "age_sigma",
        "For a burden from another year: each draw is also multiplied by a lognormal with this sigma, "
        "which all countries share. Null under the original approach.",
    ).optional(),
)

APPROACH = text("approach", "The approach of `[method]`.", APPROACHES)
MODEL = text("model", "The model that the product uses.")
UNIT = text("unit", "What one unit of the product is.")
STRATUM = text("stratum", "The age or risk group, or `all`.")
INPUT = text("input", "The parameter or indicator.")

DISTRIBUTION = text(
    "distribution", "What is drawn from. If null, draws are fitted to lower and upper, if given."
).optional()
DRAW_GROUP = text("draw_group", "Inputs of one group take the same quantile in each draw.").optional()
CHANCE_WITHIN_THRESHOLD = number(
    "chance_within_threshold",
    "Draws in which the cost per DALY is within cost_per_daly_threshold, if that is set.",
    "0-1",
).optional()
TORNADO = (
    integer("rank", "1 for the input that moves the result most.", minimum=1),
    INPUT,
    number("low", "The input's low value: the end of its 95% interval, unless one is set."),
    number("high", "Its high value."),
    number("result", "The result with every input at its point value.", "DALYs"),
    number("result_at_low", "The result with this input low.", "DALYs").optional(),
    number("result_at_high", "The result with this input high.", "DALYs").optional(),
    number(
        "regression_coefficient",
        "Standard deviations of the result for one of the input, over the draws. Null without draws.",
    ).optional(),
)
