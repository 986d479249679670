"""What programmes, and all of a country's treatment, did for health."""

from dataclasses import replace

from averted.models.core.impact import DALYS, DEATHS, TOTALLED_MEASURES

from .area_tables import AREA_BASIS, RELATIVE_BURDEN
from .columns import (
    APPROACH,
    AREA,
    CHANCE_WITHIN_THRESHOLD,
    COST,
    DISEASE,
    FILE,
    ISO3,
    MODEL,
    PLACE,
    PRODUCT,
    PRODUCT_OR_NAME,
    PROGRAMME,
    RESULT_BASIS,
    SOURCE,
    UNIT,
    UNITS,
    WHO_REGION,
    YEAR,
)
from .credit_tables import (
    ANY_AREA,
    AREA_COVERAGE,
    IMPLIED_COVERAGE,
    IS_BEYOND_NEED,
    IS_COST_UNKNOWN,
    LAST_CHECK,
)
from .result_columns import (
    CELL,
    NOT_GIVEN,
    OUTCOME,
    REASON,
    REMEDY,
    bounds_of,
    signed,
    total_column,
    with_interval,
)
from .source_tables import FIGURES
from .table import Column, Table, amount, flag, integer, number, text

_DELIVERY = (PROGRAMME, PRODUCT, ISO3, YEAR)
_UNITS = (UNIT, UNITS, amount("units_with_cost", "Those whose cost is given."))
_DALYS = total_column(DALYS)
_DEATHS = total_column(DEATHS)
_COUNTS = tuple(total_column(measure) for measure in TOTALLED_MEASURES if measure is not DALYS)
_HEALTH = (*(column.optional(NOT_GIVEN) for column in _COUNTS), *with_interval(_DALYS), *bounds_of(*_COUNTS))
_DALYS_WITH_COST = amount("dalys_with_cost", "DALYs averted by the units whose cost is given.", "DALYs")
_DEATHS_WITH_COST = amount("deaths_with_cost", "Deaths averted by the units whose cost is given.", "deaths")
_COSTS = (
    replace(
        COST,
        meaning="The distribution files' cost, and else the product's unit_cost. Null if a part lacks its rate.",
    ),
    replace(COST, name="cost_from_unit_cost", meaning="The part of the cost that follows from unit_cost."),
    text("currency", "The currency of the cost."),
    _DALYS_WITH_COST,
    *with_interval(
        amount(
            "cost_per_daly", "Cost, or with a price year cost_real, over dalys_with_cost.", "project currency"
        ).optional("without both")
    ),
    _DEATHS_WITH_COST.optional(NOT_GIVEN),
    *with_interval(
        amount("cost_per_death", "The same over deaths_with_cost.", "project currency").optional(
            "without both"
        )
    ),
)
_REAL = amount("cost_real", "The cost in the prices of `[costs]` price_year.", "project currency").optional(
    "without one, or if a year's inflation is unknown"
)
_ADDITIONAL = tuple(
    amount(
        f"{m.name}_additional",
        f"The part of {m.total} that is left if clients would otherwise have been served at the national rate; all of it "
        "where substitution is set. A total has only the parts for which it is known.",
        m.unit,
    ).optional("where the national coverage is unknown")
    for m in (DEATHS, DALYS)
)
_WITH_ADDITIONAL = amount(
    "dalys_with_additional", "The gross DALYs that dalys_additional is a part of.", "DALYs"
).optional("if there are none")
_LEVEL = text(
    "level",
    "What the total is for.",
    ("year", "product", "country", "region", "area", "breakdown", "period", "organisation"),
)
_BREAKDOWN = text("breakdown", "The column of the distribution files, as `[breakdowns]` names it.")
_VALUE = text("value", "What that column holds.")
_CREDIT = (
    amount(
        "units_credited",
        "The units that the impact is for: all but those beyond the need, and units_overlapping.",
        "",
    ),
    amount(
        "units_overlapping",
        "The units that are not credited because the programme's other products avert the same deaths.",
        "",
    ),
)
_BORROWED = amount("dalys_borrowed", "The part that rests on other countries' burden or a default.", "DALYs")
_TOTAL = (*_HEALTH, _BORROWED, *_COSTS, CHANCE_WITHIN_THRESHOLD, _REAL, *_ADDITIONAL, _WITH_ADDITIONAL)


def _totals(name: str, further: str, *columns: Column, keys: int = 1) -> Table:
    return Table(
        f"totals_by_{name}",
        f"One row per programme{further} and year.",
        (PROGRAMME, YEAR, *columns, *_TOTAL),
        key=("programme", "year", *(column.name for column in columns[:keys])),
    )


_BY_BREAKDOWN = _totals("breakdown", ", breakdown, value", _BREAKDOWN, _VALUE, keys=2)
_ANY_PROGRAMME = PROGRAMME.optional("for the organisation")
_ANY_YEAR = YEAR.optional("for a period, and for the organisation")
_MEMBER = text("member", "What it is the total of; empty for a programme's whole year.")
_PARTS = Table(
    "impact_parts",
    "One row per programme, product, country and year: as a whole, or for one area, value of a breakdown or period.",
    signed(
        *_DELIVERY,
        text("part", "Which of those it is.", ("whole", "area", "breakdown", "period")),
        text("member", "The area with its country, the value with its breakdown, or the period."),
        *(column.optional() for column in (AREA, _BREAKDOWN, _VALUE)),
        *_UNITS,
        *_CREDIT,
        *(amount(m.weight, f"The credited units that give {m.total}.") for m in TOTALLED_MEASURES),
        *(amount(f"{m.weight}_with_cost", "Those whose cost is given.") for m in (DALYS, DEATHS)),
        *_HEALTH,
        *_COSTS,
        RESULT_BASIS,
        IMPLIED_COVERAGE,
        IS_BEYOND_NEED,
        *(_REAL, *_ADDITIONAL, IS_COST_UNKNOWN),
        replace(COST, name="given_cost", meaning="The files' costs, as far as they could be converted."),
        replace(COST, name="compared_cost", meaning="What a cost per DALY divides: cost_real, or else cost."),
    ),
    published=False,
)

IMPACT_TABLES = (
    Table(
        "unit_costs",
        "One row per product, country and year for which averted.toml sets a unit_cost.",
        (PRODUCT, ISO3, YEAR, amount("unit_cost", "The cost of one unit.", "project currency"), SOURCE),
        key=CELL,
    ),
    _PARTS,
    replace(_PARTS, name="joint_parts", meaning="The same rows from `joint_shares`."),
    replace(
        _PARTS,
        name="period_parts",
        meaning="One row per part of a programme's total for a period, or of the organisation's.",
        columns=(*_PARTS.columns, _LEVEL),
    ),
    Table(
        "annual_impact",
        "One row per programme, product, country and year: the units distributed and what they did.",
        (
            *_DELIVERY,
            *_UNITS,
            *_HEALTH,
            *_COSTS,
            RESULT_BASIS,
            flag(
                "exceeds_burden",
                "Whether some units go beyond the need, in the country or in an area, or exceeds_deaths is true. "
                "Null if neither is known.",
            ).optional(),
            IMPLIED_COVERAGE,
            *_CREDIT,
            *LAST_CHECK,
            *(_REAL, *_ADDITIONAL),
        ),
        key=("programme", *CELL),
    ),
    Table(
        "area_impact",
        "One row per programme, product, area and year, if areas are enabled. The rows add up to annual_impact.",
        (
            PROGRAMME,
            PRODUCT,
            ISO3,
            ANY_AREA,
            YEAR,
            UNIT,
            UNITS,
            RELATIVE_BURDEN,
            *_HEALTH,
            *_COSTS,
            AREA_BASIS,
            replace(
                AREA_COVERAGE,
                name="implied_coverage",
                meaning="Of the area's own need. Null if that is unknown or zero.",
            ),
            *_CREDIT,
            _REAL,
        ),
        key=("programme", "product", "iso3", "area", "year"),
    ),
    Table(
        "distributed_models", "One row per model that has a product with volumes.", (MODEL,), published=False
    ),
    Table(
        "distributed_cells", "One row per coefficient that is used.", (PRODUCT, ISO3, YEAR), published=False
    ),
    Table(
        "approach_comparison",
        "One row per programme, product, country, year and approach whose inputs give a result. Never add the two.",
        (*_DELIVERY, APPROACH, _DEATHS.optional(NOT_GIVEN), _DALYS),
        key=("programme", *CELL, "approach"),
    ),
    Table(
        "period_impact",
        "One row per programme, product, country and reported period. A period of net returns is negative.",
        (
            *_DELIVERY,
            text("period", "The period that was reported, as in source.distribution."),
            UNIT,
            *(
                replace(column, minimum=None)
                for column in (UNITS, COST, _DEATHS.optional(NOT_GIVEN), *with_interval(_DALYS))
            ),
            RESULT_BASIS,
        ),
        key=("programme", *CELL, "period"),
    ),
    Table(
        "unmodelled_distribution",
        "One row per programme, product, place and year whose units have no impact figure.",
        (
            PROGRAMME,
            PRODUCT_OR_NAME,
            PLACE,
            ISO3.optional("for an excluded place"),
            YEAR,
            UNITS,
            COST,
            REASON,
            REMEDY,
        ),
        key=("programme", "product", "place", "year", "iso3"),
    ),
    Table(
        "distribution_account",
        "One row per distribution file, outcome and reason. A file's rows add up to what `source_files` says was read.",
        (
            FILE,
            text("outcome", "What became of the figures.", ("modelled", "unmodelled", "set_aside")),
            text("reason", "Why they have no impact figure; null if they have one.").optional(),
            *FIGURES,
        ),
        key=("file", "outcome", "reason"),
    ),
    Table(
        "total_intervals",
        "One row per total that has a modelled part: its intervals, from sums of draws.",
        (
            *(_ANY_PROGRAMME, _ANY_YEAR, _LEVEL, _MEMBER),
            *signed(*bounds_of(*_COUNTS, _DALYS, _DALYS_WITH_COST, _DEATHS_WITH_COST)),
            CHANCE_WITHIN_THRESHOLD,
        ),
        key=("programme", "year", "level", "member"),
        published=False,
    ),
    Table(
        "totals",
        "One row per total of any level. Only the tables that hold one level are published.",
        signed(
            *(_ANY_PROGRAMME, _ANY_YEAR, _LEVEL, _MEMBER),
            *(
                column.optional()
                for column in (PRODUCT, UNIT, UNITS, ISO3, WHO_REGION, AREA, _BREAKDOWN, _VALUE)
            ),
            *_TOTAL,
        ),
        published=False,
    ),
    _totals("year", ""),
    _totals("product", ", product", PRODUCT, UNIT, UNITS),
    _totals("country", ", country", ISO3),
    _totals("region", ", WHO region", WHO_REGION),
    _totals("area", ", area", ISO3, ANY_AREA, keys=2),
    replace(_BY_BREAKDOWN, columns=signed(*_BY_BREAKDOWN.columns)),
    Table(
        "totals_by_period",
        "One row per programme and period in which it has units. A period of net returns is negative.",
        signed(PROGRAMME, text("period", "`all`, or a name under `[periods]`."), *_TOTAL),
        key=("programme", "period"),
    ),
    Table(
        "organisation_totals",
        "One row per period: all programmes, credited together, so that people whom several reach count once.",
        signed(
            text("period", "A year, `all`, or a name under `[periods]`."),
            *_TOTAL,
            integer("programmes", "How many programmes have units in it.", minimum=1),
            amount("dalys_of_programmes", "The sum of their own totals of DALYs averted.", "DALYs"),
            amount("deaths_of_programmes", "The same for deaths.", "deaths").optional(NOT_GIVEN),
        ),
        key=("period",),
    ),
    Table(
        "national_impact",
        "One row per disease, drug, country and year: the impact of all treatment there, whoever gave it.",
        (
            DISEASE,
            text("drug", "The drug."),
            ISO3,
            YEAR,
            amount("burden_dalys", "DALYs lost to the disease.", "DALYs").optional(
                "if unknown and not needed"
            ),
            amount(
                "efficacy",
                "People treated who are cured; for helminths, the mean of three, weighted by burden.",
                "0-1",
            ),
            amount("coverage", "People treated over people in need.", "0-1").optional("where not endemic"),
            flag("endemic", "Whether the disease is endemic."),
            *with_interval(_DALYS),
            RESULT_BASIS,
        ),
        key=("disease", "drug", "iso3", "year"),
    ),
    Table(
        "annual_other_outcomes",
        "One row per programme, product, country, year and outcome that is shown apart from DALYs.",
        (*_DELIVERY, OUTCOME, *with_interval(amount("amount", "The outcome of all the units."))),
        key=("programme", *CELL, "outcome"),
    ),
    Table(
        "open_figures",
        "One row per programme, year, product, figure that only the programme knows and has not given, and "
        "combination of the breakdowns' values: how the DALYs averted would change with a low or a high answer.",
        (
            *(PROGRAMME, YEAR, PRODUCT),
            text("figure", "The parameter that takes the answer."),
            text("breakdowns", "As in `source.distribution`.").optional(),
            number("units", "The product's units that rest on the assumption."),
            text("question", "The question, in plain words."),
            text("assumed", "What stands in for the answer."),
            flag("is_share", "Whether the answer is a share."),
            *(amount(end, f"A {end} answer. It is an assumption.") for end in ("low", "high")),
            *(
                number(f"change_at_{end}", f"The change in all products' DALYs at the {end} one.", "DALYs")
                for end in ("low", "high")
            ),
        ),
        key=("programme", "year", "product", "figure", "breakdowns"),
    ),
)
