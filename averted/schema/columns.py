"""Columns that several tables share. Two columns have one name only if they mean the same."""

from dataclasses import replace

from averted.reference.approaches import APPROACHES
from averted.reference.indicators import BASES
from averted.reference.series import OLDEST_AGE

from .table import Column

WHO_REGIONS = ("AFR", "AMR", "EMR", "EUR", "SEAR", "WPR")


ISO3 = Column("iso3", "text", "The country's ISO 3166-1 alpha-3 code.")
YEAR = Column("year", "integer", "The calendar year.", minimum=1900, maximum=2200)
WHO_REGION = Column("who_region", "text", "The WHO region.", allowed=WHO_REGIONS)
PRODUCT = Column("product", "text", "The product's name in the settings.")
PRODUCT_OR_NAME = Column(
    "product", "text", "The product's name in the settings, or the file's if it has no model."
)
PROGRAMME = Column("programme", "text", "The programme that distributed the units.")
PLACE = Column("place", "text", "The place as the distribution file spells it.")
AREA = Column("area", "text", "A part of the country, as its table of population spells it.")
DIVISION = Column(
    "division", "text", "The set of areas that it belongs to, which together make up the country."
)
INDICATOR = Column("indicator", "text", "The indicator's name; the data dictionary gives its unit.")
DISEASE = Column("disease", "text", "The disease.")
UNITS = Column("units", "number", "The quantity distributed, in the product's own unit.", minimum=0)
COST = Column("cost", "number", "The cost that the distribution files give.", "project currency", True, 0)
CURRENCY = Column(
    "currency",
    "text",
    "The code of foreign_cost's currency, or the file's own words if they are unclear.",
    "",
    True,
)
FOREIGN_COST = Column(
    "foreign_cost", "number", "A cost that is not in the project's currency, as given.", "", True
)

FILE = Column("file", "text", "The input file, relative to the project folder.")
ROW = Column("row", "integer", "The row in that file, numbered as a spreadsheet shows it.", minimum=1)
EDITION = Column(
    "edition",
    "text",
    "The source's edition: a year or a date. Null if unknown, which ranks oldest.",
    "",
    True,
)

VALUE = Column("value", "number", "The value.", minimum=0)
LOWER = Column("lower", "number", "The lower end of the value's 95% interval, if known.", "", True, 0)
UPPER = Column("upper", "number", "The upper end of the value's 95% interval, if known.", "", True, 0)

SEX = Column("sex", "text", "The sex.", allowed=("both", "male", "female"))
AGE_START = Column("age_start", "number", "The age at which the band starts.", "years", minimum=0)
AGE_END = Column(
    "age_end", "number", "The first age beyond the band; 125 if it is open.", "years", maximum=OLDEST_AGE
)

BASIS = Column("basis", "text", "How the value was obtained, from strongest to weakest.", allowed=BASES)
RESULT_BASIS = Column(
    "basis", "text", "The weakest basis among the burden inputs.", allowed=(*BASES, "imported")
)
SOURCE = Column("source", "text", "Where the value comes from, in words.")
SOURCE_YEAR = Column(
    "source_year", "integer", "The year of the country's own report, if it has one.", "", True
)
SOURCE_ROWS = Column(
    "source_rows", "text", "The files and rows behind the value, if it is the country's own.", "", True
)
LENDERS = Column("lenders", "text", "The countries that a borrowed value was pooled from.", nullable=True)
PROVENANCE = (BASIS, SOURCE, SOURCE_YEAR, SOURCE_ROWS, LENDERS)
TREND_FACTOR = Column(
    "trend_factor",
    "number",
    "What the source's value was multiplied by, if it follows its trend. For a borrowed value, the lenders' median.",
    nullable=True,
    minimum=0,
)
TREND = Column("trend", "text", "How the country's own factor was worked out, in words.", nullable=True)
DATA_YEAR = Column(
    "data_year",
    "integer",
    "The year that was measured. For a borrowed value, the lenders' median. Null for a default.",
    nullable=True,
)
AGE_OF_INPUT = (
    replace(
        DATA_YEAR, meaning="For a burden, the year that was measured. If it is borrowed, the lenders' median."
    ),
    TREND_FACTOR,
    TREND,
    Column(
        "age_sigma",
        "number",
        "For a burden from another year: each draw is also multiplied by a lognormal with this sigma, "
        "which all countries share. Null under the original approach.",
        nullable=True,
        minimum=0,
    ),
)

APPROACH = Column("approach", "text", "The approach of `[method]`.", allowed=tuple(APPROACHES))
MODEL = Column("model", "text", "The model that the product uses.")
UNIT = Column("unit", "text", "What one unit of the product is.")
STRATUM = Column("stratum", "text", "The age or risk group, or `all`.")
INPUT = Column("input", "text", "The parameter or indicator.")

DISTRIBUTION = Column(
    "distribution",
    "text",
    "What is drawn from. If null, draws are fitted to lower and upper, if given.",
    "",
    True,
)
DRAW_GROUP = Column(
    "draw_group", "text", "Inputs of one group take the same quantile in each draw.", "", True
)
CHANCE_WITHIN_THRESHOLD = Column(
    "chance_within_threshold",
    "number",
    "Draws in which the cost per DALY is within cost_per_daly_threshold, if that is set.",
    "0-1",
    nullable=True,
)
TORNADO = (
    Column("rank", "integer", "1 for the input that moves the result most.", minimum=1),
    INPUT,
    Column("low", "number", "The input's low value: the end of its 95% interval, unless one is set."),
    Column("high", "number", "Its high value."),
    Column("result", "number", "The result with every input at its point value.", "DALYs"),
    Column("result_at_low", "number", "The result with this input low.", "DALYs", True),
    Column("result_at_high", "number", "The result with this input high.", "DALYs", True),
    Column(
        "regression_coefficient",
        "number",
        "Standard deviations of the result for one of the input, over the draws. Null without draws.",
        nullable=True,
    ),
)
