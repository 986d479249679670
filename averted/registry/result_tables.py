"""Coefficients, and the impact that follows from them."""

from dataclasses import replace

import polars as pl

from .columns import (
    BASES,
    BASIS,
    CHANCE_WITHIN_THRESHOLD,
    COST,
    DISEASE,
    DISTRIBUTION,
    DRAW_GROUP,
    INPUT,
    ISO3,
    LOWER,
    MODEL,
    PLACE,
    PRODUCT,
    PROGRAMME,
    PROVENANCE,
    RESULT_BASIS,
    SOURCE,
    TORNADO,
    UNIT,
    UNITS,
    UPPER,
    VALUE,
    WHO_REGION,
    YEAR,
)
from .indicator_tables import FILLED_VALUES, OBSERVATIONS, OWN_VALUES
from .table import Column, Rule, Table

_CELL = ("product", "iso3", "year")
_NOT_GIVEN = "where an imported coefficient does not give it"


def _amount(name: str, meaning: str, unit: str) -> Column:
    return Column(name, "number", meaning, unit, minimum=0)


def _bounds(*columns: Column) -> tuple[Column, ...]:
    """The two ends of each column's interval."""
    return tuple(
        Column(
            f"{column.name}_{end}",
            "number",
            f"The {end} end of the 95% interval of {column.name}.",
            column.unit,
            True,
            0,
        )
        for column in columns
        for end in ("lower", "upper")
    )


def _interval(column: Column) -> tuple[Column, ...]:
    return column, *_bounds(column)


_STRATUM = Column("stratum", "text", "The age or risk group, or `all`.")
_POPULATION = Column("population", "text", "Whom the coefficient covers.")
_NOTE = Column("note", "text", "Anything that the reader should know about this result.", nullable=True)
_OUTCOME = Column("outcome", "text", "What is counted.")
_REASON = Column("reason", "text", "Why there is no result.")
_REMEDY = Column("remedy", "text", "What would give one.")
_DALYS_PER_UNIT = _amount("dalys_per_unit", "DALYs averted by one unit.", "DALYs")
_DEATHS_PER_UNIT = _amount("deaths_per_unit", "Deaths averted by one unit.", "deaths")
_PER_UNIT = tuple(
    column.optional(_NOT_GIVEN)
    for column in (
        _amount("cases_averted_per_unit", "Cases that one unit prevents.", "cases"),
        _amount("cases_treated_per_unit", "Cases that one unit treats successfully.", "cases"),
        _DEATHS_PER_UNIT,
        _amount("yll_per_unit", "Years of life lost that one unit averts.", "years"),
        _amount("yld_per_unit", "Years lived with disability that one unit averts.", "years"),
    )
)
_PER_UNIT_BOUNDS = _bounds(_DALYS_PER_UNIT, *_PER_UNIT[:3])
_SHARE_OF_UNITS = Column(
    "share_of_units",
    "number",
    "The share of units that this row applies to: weight rows by it to get the coefficient.",
    "0-1",
    minimum=0,
)

_DALYS = _amount("dalys_averted", "DALYs averted.", "DALYs")
_DEATHS = _amount("deaths_averted", "Deaths averted.", "deaths")
_COUNTS = (
    _amount("cases_averted", "Cases prevented.", "cases"),
    _amount("cases_treated", "Cases treated successfully.", "cases"),
    _DEATHS,
)
_HEALTH = (*(column.optional(_NOT_GIVEN) for column in _COUNTS), *_interval(_DALYS), *_bounds(*_COUNTS))
_DALYS_WITH_COST = _amount("dalys_with_cost", "DALYs averted by the units whose cost is given.", "DALYs")
_DEATHS_WITH_COST = _amount("deaths_with_cost", "Deaths averted by the units whose cost is given.", "deaths")
_COSTS = (
    replace(COST, meaning="The cost that the distribution files give, and else the product's unit_cost."),
    replace(COST, name="cost_from_unit_cost", meaning="The part of the cost that follows from unit_cost."),
    Column("currency", "text", "The currency of the cost."),
    _DALYS_WITH_COST,
    *_interval(
        _amount("cost_per_daly", "Cost over dalys_with_cost.", "project currency").optional("without both")
    ),
    _DEATHS_WITH_COST.optional(_NOT_GIVEN),
    *_interval(
        _amount("cost_per_death", "Cost over deaths_with_cost.", "project currency").optional("without both")
    ),
)
_LEVEL = Column("level", "text", "What the total is for.", allowed=("year", "product", "country", "region"))
_BORROWED = _amount("dalys_borrowed", "The part that rests on other countries' burden or a default.", "DALYs")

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
    key=(*_CELL, "stratum", "input"),
    large=True,
)

_COEFFICIENT = (PRODUCT, ISO3, YEAR, MODEL, UNIT, _POPULATION, *_PER_UNIT, _DALYS_PER_UNIT)


def _totals(name: str, further: str, *columns: Column) -> Table:
    return Table(
        f"totals_by_{name}",
        f"One row per programme{further} and year.",
        (
            PROGRAMME,
            YEAR,
            *columns,
            *_HEALTH,
            _BORROWED,
            *_COSTS,
            CHANCE_WITHIN_THRESHOLD,
        ),
        key=("programme", "year", *(column.name for column in columns[:1])),
    )


RESULT_TABLES = (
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
        key=_CELL,
        published=False,
    ),
    Table(
        "coefficients",
        "One row per product, country and year: what one unit does for health. An imported one has no interval.",
        (*_COEFFICIENT, *_PER_UNIT_BOUNDS, RESULT_BASIS, _NOTE),
        key=_CELL,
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
            *_interval(_DALYS_PER_UNIT),
            RESULT_BASIS,
        ),
        key=(*_CELL, "stratum"),
    ),
    COEFFICIENT_INPUTS,
    Table(
        "other_outcomes",
        "One row per coefficient and outcome that is shown apart from its DALYs, such as pregnancies averted.",
        (PRODUCT, ISO3, YEAR, _OUTCOME, *_interval(_amount("per_unit", "The outcome of one unit.", ""))),
        key=(*_CELL, "outcome"),
    ),
    Table(
        "annual_other_outcomes",
        "One row per programme, product, country, year and outcome that is shown apart from DALYs.",
        (
            PROGRAMME,
            PRODUCT,
            ISO3,
            YEAR,
            _OUTCOME,
            *_interval(_amount("amount", "The outcome of all the units.", "")),
        ),
        key=("programme", *_CELL, "outcome"),
    ),
    Table(
        "missing_coefficients",
        "One row per product, country and year that has no coefficient.",
        (PRODUCT, ISO3, YEAR, _REASON, _REMEDY),
        key=_CELL,
    ),
    Table(
        "unit_costs",
        "One row per product, country and year for which averted.toml sets a unit_cost.",
        (PRODUCT, ISO3, YEAR, _amount("unit_cost", "The cost of one unit.", "project currency"), SOURCE),
        key=_CELL,
    ),
    Table(
        "annual_impact",
        "One row per programme, product, country and year: the units distributed and what they did.",
        (
            PROGRAMME,
            PRODUCT,
            ISO3,
            YEAR,
            UNIT,
            UNITS,
            _amount("units_with_cost", "Those whose cost is given.", ""),
            *_HEALTH,
            *_COSTS,
            RESULT_BASIS,
            Column(
                "exceeds_burden",
                "boolean",
                "Whether the programme's products against this disease claim more deaths than the country has "
                "from it. Null if either is unknown.",
                nullable=True,
            ),
        ),
        key=("programme", *_CELL),
    ),
    Table(
        "period_impact",
        "One row per programme, product, country and reported period. A period of net returns is negative.",
        (
            PROGRAMME,
            PRODUCT,
            ISO3,
            YEAR,
            Column("period", "text", "The period that was reported, as in source.distribution."),
            UNIT,
            *(
                replace(column, minimum=None)
                for column in (UNITS, COST, _DEATHS.optional(_NOT_GIVEN), *_interval(_DALYS))
            ),
            RESULT_BASIS,
        ),
        key=("programme", *_CELL, "period"),
    ),
    Table(
        "unmodelled_distribution",
        "One row per programme, product, place and year whose units have no impact figure.",
        (
            PROGRAMME,
            PRODUCT,
            PLACE,
            ISO3.optional("for an excluded place"),
            YEAR,
            UNITS,
            COST,
            _REASON,
            _REMEDY,
        ),
        key=("programme", "product", "place", "year"),
    ),
    Table(
        "total_intervals",
        "One row per programme, year and total that has a modelled part: its intervals, from sums of draws.",
        (
            PROGRAMME,
            YEAR,
            _LEVEL,
            Column("member", "text", "The product, country or region; empty for the whole year."),
            *_bounds(*_COUNTS, _DALYS, _DALYS_WITH_COST, _DEATHS_WITH_COST),
            CHANCE_WITHIN_THRESHOLD,
        ),
        key=("programme", "year", "level", "member"),
        published=False,
    ),
    Table(
        "totals",
        "One row per programme, year and total of any level. Only the tables that hold one level are published.",
        (
            PROGRAMME,
            YEAR,
            _LEVEL,
            *(column.optional() for column in (PRODUCT, UNIT, UNITS, ISO3, WHO_REGION)),
            *_HEALTH,
            _BORROWED,
            *_COSTS,
            CHANCE_WITHIN_THRESHOLD,
        ),
        published=False,
    ),
    _totals("year", ""),
    _totals("product", ", product", PRODUCT, UNIT, UNITS),
    _totals("country", ", country", ISO3),
    _totals("region", ", WHO region", WHO_REGION),
    Table(
        "national_impact",
        "One row per disease, drug, country and year: the impact of all treatment there, whoever gave it.",
        (
            DISEASE,
            Column("drug", "text", "The drug."),
            ISO3,
            YEAR,
            _amount("burden_dalys", "DALYs lost to the disease.", "DALYs").optional(
                "if unknown and not needed"
            ),
            _amount(
                "efficacy",
                "People treated who are cured; for helminths, the mean of three, weighted by burden.",
                "0-1",
            ),
            _amount("coverage", "People treated over people in need.", "0-1").optional("where not endemic"),
            Column("endemic", "boolean", "Whether the disease is endemic."),
            *_interval(_DALYS),
            RESULT_BASIS,
        ),
        key=("disease", "drug", "iso3", "year"),
    ),
    Table(
        "sensitivity",
        "One row per coefficient that a programme uses and input with a range: how far it moves DALYs per unit.",
        (PRODUCT, ISO3, YEAR, *TORNADO),
        key=(*_CELL, "rank"),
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
