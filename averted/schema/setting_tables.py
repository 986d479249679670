"""The settings and the shipped rules, as tables for the SQL to join."""

from dataclasses import replace

from averted.models.core.model import Need
from averted.project.settings.sections import FallbackSettings, ProjectSettings
from averted.reference.approaches import Approach
from averted.reference.evidence import GRADES
from averted.reference.indicators import Indicator
from averted.reference.series import Series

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
from .table import Column, Table, columns_of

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
        *columns_of(Indicator, "disease", "measure", "ages", "part_of", "top", "bottom", "trend_among"),
        *columns_of(Indicator, "own_year_only", "never_expires", "over_years", "region_only"),
        *columns_of(Indicator, "lent_if_endemic", "supply"),
        Column("maximum", "number", "Its greatest possible value.", nullable=True),
        Column("numerator", "text", "For a rate: its count.", nullable=True),
        Column("denominator", "text", "For a rate: its population.", nullable=True),
        Column("pooled_by", "text", "How it is borrowed; null if it never is.", nullable=True),
        Column("listed", "boolean", "Whether the table `indicators` has it."),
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
        columns_of(ProjectSettings, "first_year", "last_year", "currency"),
        published=False,
    ),
    Table(
        "rules.fallback",
        "One row: the settings of `[fallback]`.",
        columns_of(FallbackSettings, *(name for name in FallbackSettings.model_fields if name != "order")),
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
        (APPROACH, *columns_of(Approach, "pool_deaths_below", "assumed_range", "pools_reports")),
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
            AGE_START,
            AGE_END,
            *columns_of(Series, "scale", "additive", "last_resort"),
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
            *columns_of(Need, "required", "burden", "choice", "own_only", "only_custom", "unless_set"),
            *columns_of(Need, "or_without_all_ages", "across_sources"),
            Column("position", "integer", "Its place among the product's. The first is preferred."),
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
