"""The settings and the shipped rules, as tables for the SQL to join."""

from dataclasses import replace

from averted.reference.evidence import GRADES

from .columns import (
    AGE_END,
    AGE_START,
    APPROACH,
    DISEASE,
    DISTRIBUTION,
    DRAW_GROUP,
    INDICATOR,
    INPUT,
    ISO3,
    LOWER,
    MODEL,
    PRODUCT,
    SOURCE,
    STRATUM,
    UNIT,
    UPPER,
    VALUE,
    WHO_REGION,
)
from .table import Column, Table

PACKAGE_DISEASES = ("lymphatic_filariasis", "onchocerciasis", "schistosomiasis")

ORIGIN = Column("origin", "text", "The input folder that the value came from, or `mixed` for a ratio of two.")
SERIES_CODE = Column("code", "text", "The series, as reference/series.py names it.")

_PARAMETER = Column("parameter", "text", "The parameter's name in averted.toml.")
_SCOPE = (
    ISO3.optional("where the value holds for all countries"),
    Column("from_year", "integer", "The year from which the value holds; null for always.", nullable=True),
)
_ORIGIN_OF_VALUE = (
    SOURCE,
    Column("shipped", "boolean", "Whether the value is the package's own."),
    Column("precedence", "integer", "Where several rows apply, the highest wins."),
)

_INDICATOR_RULES = Table(
    "rules.indicators",
    "One row per indicator: what it measures, how it is derived, and how its gaps are filled.",
    (
        INDICATOR,
        DISEASE.optional("for an indicator that is not about one disease"),
        Column("measure", "text", "What it says about the disease, such as cases or need.", nullable=True),
        Column("ages", "text", "Its age group.", nullable=True),
        Column("part_of", "text", "The group of diseases that its disease is treated with.", nullable=True),
        Column("maximum", "number", "Its greatest possible value.", nullable=True),
        Column("numerator", "text", "For a rate: its count.", nullable=True),
        Column("denominator", "text", "For a rate: its population.", nullable=True),
        Column("own_year_only", "boolean", "Whether a value is never used for another year."),
        Column("pooled_by", "text", "How it is borrowed; null if it never is.", nullable=True),
        Column("region_only", "boolean", "Whether it is never borrowed from the world.", nullable=True),
        Column("never_expires", "boolean", "Whether a value is used however old it is.", nullable=True),
        Column(
            "over_years", "text", "If set, a country's years give way to their median or mean.", nullable=True
        ),
        Column("top", "text", "For a ratio within one source: the count above the line.", nullable=True),
        Column("bottom", "text", "The count below it.", nullable=True),
        Column("trend_among", "text", "For a rate that can follow its trend: its people.", nullable=True),
        Column("listed", "boolean", "Whether the table `indicators` has it.", nullable=True),
        Column("lent_if_endemic", "text", "It is borrowed only from where this is endemic.", nullable=True),
    ),
    key=("indicator",),
    published=False,
)
_SOURCE_ORDER = Table(
    "rules.source_order",
    "One row per indicator and source that may supply it.",
    (INDICATOR, ORIGIN, Column("rank", "integer", "The lowest is tried first.")),
    key=("indicator", "origin"),
    published=False,
)

SETTING_TABLES = (
    Table(
        "rules.project",
        "One row: the settings of `[project]` that SQL uses.",
        (
            Column("first_year", "integer", "The first year, if set.", nullable=True),
            Column("last_year", "integer", "The last year, if set.", nullable=True),
            Column("currency", "text", "The currency of every cost."),
        ),
        published=False,
    ),
    Table(
        "rules.fallback",
        "One row: the settings of `[fallback]`.",
        (
            Column("max_year_gap", "integer", "How many years away a value may be used."),
            Column("min_countries", "integer", "How many countries make a regional pool."),
            Column("min_cases", "number", "How many cases make a case fatality."),
            Column("zero_coverage_is_missing", "boolean", "Whether a coverage of zero counts as no report."),
            Column("trend", "boolean", "Whether a burden is carried forward on its trend."),
        ),
        published=False,
    ),
    Table(
        "rules.ageing",
        "One row per number of years that a value can be carried.",
        (
            Column("years", "integer", "How far it is carried."),
            Column("damped_years", "number", "What the slope of its trend is multiplied by."),
            Column("sigma_carried", "number", "The error of a value that is left unchanged.", nullable=True),
            Column("sigma_on_trend", "number", "The error of one that follows its trend.", nullable=True),
        ),
        key=("years",),
        published=False,
    ),
    Table(
        "rules.approach",
        "One row: the project's approach, and how it treats the data.",
        (
            APPROACH,
            Column("pool_deaths_below", "number", "A year with fewer deaths is pooled with those around it."),
            Column(
                "assumed_range", "number", "The factor that bounds a burden with no bounds.", nullable=True
            ),
            Column(
                "pools_reports", "boolean", "Whether reports of mass treatment are averaged over the years."
            ),
        ),
        published=False,
    ),
    Table(
        "rules.conversion",
        "One row per parameter that turns a survey's two-week prevalence into a yearly incidence.",
        (_PARAMETER, VALUE),
        key=("parameter",),
        published=False,
    ),
    Table(
        "rules.product_definitions",
        "One row per product: all that the models need to know about it, apart from its parameters' values.",
        (PRODUCT, Column("definition", "text", "Its model, its unit and the names of its parameters.")),
        key=("product",),
        published=False,
        by_product=True,
    ),
    Table(
        "rules.product_parameters",
        "One row per value given to a parameter that a product's model reads.",
        (PRODUCT, STRATUM, INPUT, *_SCOPE, VALUE, LOWER, UPPER, DISTRIBUTION, DRAW_GROUP, *_ORIGIN_OF_VALUE),
        published=False,
    ),
    Table(
        "rules.unit_costs",
        "One row per value given to a product's unit_cost.",
        (PRODUCT, *_SCOPE, VALUE, *_ORIGIN_OF_VALUE),
        published=False,
    ),
    Table(
        "products",
        "One row per product, variants included.",
        (
            PRODUCT,
            Column("title", "text", "What reports call the product."),
            MODEL,
            UNIT,
            DISEASE,
            Column("variant_of", "text", "The product that a variant is like.", nullable=True),
            Column(
                "ages", "text", "The ages that it serves, where its model leaves a choice.", nullable=True
            ),
            Column("contents", "text", "The products in a package, separated by spaces.", nullable=True),
            Column("need", "text", "What it is for. Products for one need share the limit on coverage."),
            Column(
                "surveys",
                "text",
                "The indicators that give its national coverage, where its model leaves a choice.",
                nullable=True,
            ),
            Column(
                "burdens",
                "text",
                "For per_person and prevention: the mortality that it acts on.",
                nullable=True,
            ),
            Column("people", "text", "For the model per_person: those among whom it is used.", nullable=True),
            Column(
                "service",
                "text",
                "For hiv_care, the service; for promotion, the product's model.",
                nullable=True,
            ),
            Column(
                "after",
                "text",
                "The needs that are credited before it, separated by semicolons.",
                nullable=True,
            ),
            Column("evidence", "text", "The grade of the evidence for its effect.", allowed=tuple(GRADES)),
        ),
        key=("product",),
        never_empty=True,
    ),
    Table(
        "parameters",
        "One row per value given to a parameter, by the package or by averted.toml.",
        (
            Column(
                "scope",
                "text",
                "What the parameter belongs to.",
                allowed=("product", "scenario", "conversion"),
            ),
            Column("owner", "text", "The product's or scenario's name."),
            _PARAMETER,
            *_SCOPE,
            Column("part", "text", "The sex and age group of a scenario that it holds for.", nullable=True),
            Column("value", "number", "The value. A switch is 1 or 0.", minimum=0),
            LOWER,
            UPPER,
            DISTRIBUTION,
            DRAW_GROUP,
            Column("value_unit", "text", "The value's unit."),
            *_ORIGIN_OF_VALUE,
        ),
        key=("scope", "owner", "parameter", "precedence"),
    ),
    Table(
        "rules.series",
        "One row per publisher's series and indicator that it feeds.",
        (
            ORIGIN,
            Column("title", "text", "What the column `source` calls that origin."),
            SERIES_CODE,
            INDICATOR,
            Column("scale", "number", "Turns the publisher's unit into the indicator's."),
            AGE_START,
            AGE_END,
            Column("additive", "boolean", "Whether sexes and age bands may be summed."),
            Column("last_resort", "boolean", "Whether every other form of the indicator comes first."),
            Column("stands_in", "boolean", "Whether it is used only if no other series gives the indicator."),
            Column("widening", "number", "How many times as wide a 95% interval is as the publisher's."),
        ),
        published=False,
    ),
    _INDICATOR_RULES,
    _SOURCE_ORDER,
    replace(
        _INDICATOR_RULES,
        name="rules.per_treatment",
        meaning="One row per mass-treatment product: how its impact per person is borrowed, like an indicator.",
    ),
    replace(_SOURCE_ORDER, name="rules.per_treatment_order", meaning="The only source of each of those."),
    Table(
        "rules.defaults",
        "One row per cited default of an indicator.",
        (INDICATOR, WHO_REGION.optional("for the world"), VALUE, LOWER, UPPER, SOURCE),
        published=False,
    ),
    Table(
        "rules.needs",
        "One row per product and indicator that its model reads.",
        (
            PRODUCT,
            INDICATOR,
            STRATUM,
            Column("quantity", "text", "The indicator's name without its age group."),
            Column("own_only", "boolean", "Whether only the country's own value is used."),
            Column("only_custom", "boolean", "Whether only the analyst's own value is used."),
            Column("unless_set", "texts", "It is not used where the settings give one of these inputs."),
            Column("or_without_all_ages", "boolean", "Whether any is, where deaths at all ages are unknown."),
            Column(
                "across_sources",
                "boolean",
                "Whether it is used only where two age groups' deaths have different sources.",
            ),
            Column(
                "choice",
                "text",
                "Of a product's indicators with one choice, only the best is used.",
                nullable=True,
            ),
            Column(
                "position", "integer", "Its place among the product's indicators. The first is preferred."
            ),
            Column("required", "boolean", "Whether there is no result without it."),
            Column("burden", "boolean", "Whether it is a burden."),
            Column("mass_treatment", "boolean", "Whether the product is a mass treatment."),
        ),
        key=("product", "indicator"),
        published=False,
    ),
    Table(
        "rules.treatment_packages",
        "One row per mix of endemic diseases: the mass treatment that WHO's algorithm calls for.",
        (
            *(Column(name, "boolean", "Whether it is endemic.") for name in PACKAGE_DISEASES),
            Column("helminths", "text", "The class of helminth prevalence.", allowed=("high", "low", "none")),
            Column("package", "text", "The rounds of treatment."),
        ),
        published=False,
    ),
)
