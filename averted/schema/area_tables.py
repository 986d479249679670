"""How the areas of a country differ from it."""

from averted.reference.areas import AREA_BASES

from .columns import AREA, DIVISION, INDICATOR, ISO3, PRODUCT, SOURCE, SOURCE_ROWS, SOURCE_YEAR, YEAR
from .result_columns import CELL
from .table import Table, amount, flag, integer, number, text

RELATIVE_BURDEN = amount(
    "relative_burden", "The area's rate over the mean of its country's areas. It scales deaths and DALYs.", ""
)
RELATIVE_CASES = amount("relative_cases", "The same for the cases that are prevented.")
AREA_BASIS = text("basis", "What relative_burden rests on.", AREA_BASES)

AREA_FACTORS = Table(
    "area_factors",
    "One row per product, area and year: what turns the national coefficient into the area's.",
    (
        PRODUCT,
        ISO3,
        YEAR,
        AREA,
        DIVISION,
        RELATIVE_BURDEN,
        RELATIVE_CASES,
        amount("share_of_need", "The area's share of the country's need.", "0-1").optional(
            "if it is unknown"
        ),
        AREA_BASIS,
        INDICATOR.optional("for the national figure and for a package, as are the columns after it"),
        number("rate", "That indicator in the area.").optional(),
        number("mean_rate", "Its weighted mean over the country's areas.").optional(),
        SOURCE.optional(),
        SOURCE_YEAR,
        SOURCE_ROWS,
        amount(
            "greatest_share_of_need",
            "Where share_of_need is unknown: the most that the area's people can hold.",
            "",
        ).optional("if share_of_need is known, or if this is not"),
        amount(
            "share_of_people",
            "Where nothing tells the area's share of the need: its share of the people. Units beyond that get a warning.",
            "0-1",
        ).optional("otherwise"),
        text(
            "former_name", "In a locked year: the area's name in that release, if it was another."
        ).optional(),
    ),
    key=(*CELL, "area"),
)

AREA_RULES = Table(
    "rules.areas",
    "One row per product and indicator that can scale it, in each role. It is empty unless areas are enabled.",
    (
        PRODUCT,
        text("people", "The head count that weights its areas."),
        text("role", "What the indicator scales.", ("burden", "cases", "need", "at_risk")),
        INDICATOR.optional("for a need that follows the head count, or is never known"),
        integer("position", "The lowest that the country has is used."),
        flag("stands_in", "Whether it is all-cause mortality, in the place of one cause."),
        flag("is_even", "Whether the need follows the head count where nothing else is known."),
    ),
    published=False,
)

AREA_TABLES = (AREA_RULES, AREA_FACTORS)
