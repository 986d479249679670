"""What the rule of credit is given, and what it gives."""

from dataclasses import replace

from averted.models.core.impact import DALYS, DEATHS, TOTALLED_MEASURES

from .area_tables import AREA_BASIS, RELATIVE_BURDEN
from .columns import AREA, COST, DISEASE, DIVISION, ISO3, PRODUCT, PRODUCT_OR_NAME, PROGRAMME, UNITS, YEAR
from .result_columns import CELL, NOT_GIVEN, per_unit_column, signed
from .table import Table, amount, flag, text

IMPLIED_COVERAGE = amount(
    "implied_coverage",
    "The share of the country's need that the programme's products for that need would meet, with those that still "
    "last from earlier years.",
    "",
).optional("under the original approach, or if the need is unknown or zero")
AREA_COVERAGE = amount("area_coverage", "The share of the area's own need.").optional(
    "if that is unknown or zero"
)
ANY_AREA = AREA.optional("for the units that name none")
IS_BEYOND_NEED = flag("is_beyond_need", "Whether some units go beyond the need.").optional()

IS_COST_UNKNOWN = flag("is_cost_unknown", "Whether a cost lacks its rate of exchange.").optional()

_REVISED = "under the original approach"
EFFECT = amount("effect_on_deaths", "The share of its users' deaths from the cause that it averts.", "0-1")
NATIONAL_COVERAGE = amount(
    "national_coverage", "The share of that need that is met already, by anyone; 0 if unknown.", "0-1"
).optional(_REVISED)
_DEATHS_WITHOUT = amount(
    "deaths_without", "A year's deaths from its cause, if nobody had the product.", "deaths"
).optional(f"if unknown, or {_REVISED}")
_FACTOR = amount("factor_without", "Those deaths over the reported ones: 1 / (1 - e c).")
_IS_KNOWN = flag("need_is_known", "False where the need is unknown, or an assumption stands in for it.")
_COUNTS_USERS = flag("counts_users", "Whether overlap is measured by its users, and not by their burden.")
REACH = (
    amount("need_size", "The people or episodes that could use it in a year.").optional("if unknown"),
    _IS_KNOWN,
    amount("years_lasting", "The most years for which it keeps its users out of the need.", "years").optional(
        f"if unknown, or {_REVISED}"
    ),
    amount("yearly_loss", "The rate at which units are lost before then.", "per year").optional("likewise"),
    _DEATHS_WITHOUT,
    _FACTOR,
    _COUNTS_USERS,
    amount("share_using", "For promotion: the people reached who become users. Otherwise 1.", "0-1").optional(
        "for an imported coefficient, or in an early release"
    ),
    amount("quantity", "The units of `content` in one unit of the product."),
)
_CONTENT = text("content", "A product in the package, or else the product itself.")
_NEED = text("need", "What the content is for. Products for one need share the limit on coverage.")
_POPULATION = text("population", "Whom the content covers.")
_OVERLAPS = EFFECT.optional("if it takes no part in overlap")

CREDIT_TERMS = Table(
    "credit_terms",
    "One row per coefficient, or per product in a package: all that the rule of credit knows about one unit.",
    (
        *(PRODUCT, ISO3, YEAR, _CONTENT, _NEED),
        text("after", "The needs that are credited before it, separated by semicolons.").optional(),
        *(DISEASE, _POPULATION),
        text("scaled_as", "The product whose rows of `area_factors` apply."),
        flag("is_limited", "Whether units beyond the need lose their credit."),
        amount("coverage_per_unit", "The share of the need that one unit meets.", "0-1").optional(
            "if the need is unknown or zero"
        ),
        *(*REACH, NATIONAL_COVERAGE, _OVERLAPS),
        *(per_unit_column(measure).optional(NOT_GIVEN) for measure in TOTALLED_MEASURES),
    ),
    key=(*CELL, "content"),
)

LASTING_UNITS = Table(
    "lasting_units",
    "One row per programme, product, area and earlier year whose units still last in a year with new deliveries.",
    (
        *(PROGRAMME, PRODUCT, _CONTENT, ISO3, ANY_AREA, DIVISION.optional("likewise"), YEAR),
        replace(YEAR, name="delivered_in", meaning="The year of delivery."),
        replace(UNITS, meaning="The units that are still in use."),
        _NEED,
        amount("coverage", "The share of the country's need that they meet.").optional("if it is unknown"),
        *(AREA_COVERAGE, RELATIVE_BURDEN, DISEASE, _POPULATION),
        amount(
            "yearly_deaths", "This year's part of the deaths that were booked for them.", "deaths"
        ).optional(NOT_GIVEN),
        *(_DEATHS_WITHOUT, _FACTOR, _OVERLAPS, _COUNTS_USERS),
    ),
)
LOCKED_LASTING = replace(
    LASTING_UNITS,
    name="locked_lasting",
    meaning="Those of locked years. A programme and country that had none has one row, with no product.",
    columns=tuple(c if c in (PROGRAMME, ISO3, YEAR) else c.optional() for c in LASTING_UNITS.columns),
    published=False,
)
CREDITED_CONTENTS = replace(
    LASTING_UNITS,
    name="credited_contents",
    meaning="The same rows, and one for each delivery of the year itself, with its packages opened.",
    columns=(
        *LASTING_UNITS.columns,
        amount("share_within_need", "The share of new units that fits in the need.", "0-1").optional(),
        amount("credited_share", "The share of them that is credited.", "0-1").optional(),
        *(
            c.optional()
            for c in CREDIT_TERMS.columns
            if c.name in ("quantity", "need_is_known", "national_coverage")
        ),
        *(per_unit_column(measure).optional() for measure in (DEATHS, DALYS)),
    ),
    published=False,
)

CREDITED_SHARES = Table(
    "credited_shares",
    "One row per programme, product, country, year and area: how far its units count, and for how much.",
    (
        *(PROGRAMME, PRODUCT, ISO3, YEAR, ANY_AREA, IMPLIED_COVERAGE, AREA_COVERAGE, IS_BEYOND_NEED),
        amount("credited_share", "The share of the units that is credited.", "0-1"),
        amount("overlap_share", "The share whose credit other products have.", "0-1"),
        *(amount(m.weight, f"What {m.per_unit} is multiplied by, for one unit.") for m in TOTALLED_MEASURES),
        *(per_unit_column(measure).optional(NOT_GIVEN) for measure in (DEATHS, DALYS)),
        RELATIVE_BURDEN,
        replace(AREA_BASIS, name="area_basis").optional("unless areas are enabled"),
    ),
    published=False,
)

LAST_CHECK = (
    flag(
        "exceeds_deaths",
        "Whether the programme's products against this cause avert more deaths in a year than there would be without "
        "them: at all ages, or under five for children's products. Null if that is unknown.",
    ).optional(),
    _IS_KNOWN.optional(f"if it averts nothing, if its coefficient is imported, or {_REVISED}"),
    amount(
        "deaths_at_national_coverage",
        "The deaths averted, had the programme covered no more than national_coverage.",
        "deaths",
    ).optional("unless it is credited with more than that"),
)

NET_UNITS = Table(
    "net_units",
    "One row per programme, product, country, year, area and values of the breakdowns: deliveries less returns.",
    signed(
        *(PROGRAMME, PRODUCT_OR_NAME, ISO3.optional(), YEAR, ANY_AREA),
        text("breakdowns", "As in source.distribution.").optional(),
        *(UNITS, COST),
        amount("units_with_given_cost", "Those whose cost the files give."),
        amount("units_without_cost", "The others."),
        IS_COST_UNKNOWN,
    ),
    published=False,
)
PERIOD_UNITS = replace(
    NET_UNITS,
    name="period_units",
    meaning="The part of each row of `net_units` that lies in each named period.",
    columns=(*NET_UNITS.columns, text("period", "Its name under `[periods]`.")),
)

CREDIT_TABLES = (
    CREDIT_TERMS,
    NET_UNITS,
    PERIOD_UNITS,
    CREDITED_SHARES,
    replace(
        CREDITED_SHARES,
        name="joint_shares",
        meaning="The same rows with all programmes credited together, for the countries in which they meet.",
    ),
    CREDITED_CONTENTS,
    LASTING_UNITS,
    replace(
        LASTING_UNITS,
        name="organisation_lasting_units",
        meaning="The same, with all programmes credited together. A lock on the year keeps these too.",
        columns=tuple(column for column in LASTING_UNITS.columns if column is not PROGRAMME),
    ),
    LOCKED_LASTING,
    Table(
        "additional_shares",
        "One row per programme, product, country, year and area: the share of its impact that is additional.",
        (
            *(PROGRAMME, PRODUCT, ISO3, YEAR, ANY_AREA),
            *(
                amount(f"additional_{m.name}", f"Of its {m.total}.", "0-1").optional("if unknown")
                for m in (DALYS, DEATHS)
            ),
        ),
        published=False,
    ),
    Table(
        "last_check",
        "One row per programme, product, country and year: how its credit stands against what is known of the country.",
        (PROGRAMME, PRODUCT, ISO3, YEAR, *LAST_CHECK),
        key=("programme", *CELL),
        published=False,
    ),
)
