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
from .table import Table, amount, columns_of, flag, integer, number, text

PACKAGE_DISEASES = ("lymphatic_filariasis", "onchocerciasis", "schistosomiasis")

ORIGIN = text("origin", "The input folder that the value came from, or `mixed` for a ratio of two.")
SERIES_CODE = text("code", "The series, as reference/series.py names it.")

_PARAMETER = text("parameter", "The parameter's name in averted.toml.")
_SCOPE = (
    ISO3.optional("where the value holds for all countries"),
    integer("from_year", "The year from which the value holds; null for always.").optional(),
)
_ORIGIN_OF_VALUE = (
    SOURCE,
    flag("shipped", "Whether the value is the package's own."),
    integer("precedence", "Where several rows apply, the highest wins."),
)

_INDICATOR_RULES = Table(
    "rules.indicators",
    "One row per indicator: what it measures, how it is derived, and how its gaps are filled.",
    (
        INDICATOR,
        *columns_of(Indicator, "disease", "measure", "ages", "part_of", "top", "bottom", "trend_among"),
        *columns_of(Indicator, "own_year_only", "never_expires", "over_years", "region_only"),
        *columns_of(Indicator, "lent_if_endemic"),
        number("maximum", "Its greatest possible value.").optional(),
        text("numerator", "For a rate: its count.").optional(),
        text("denominator", "For a rate: its population.").optional(),
        text("pooled_by", "How it is borrowed; null if it never is.").optional(),
        flag("listed", "Whether the table `indicators` has it."),
    ),
    key=("indicator",),
    published=False,
)
_SOURCE_ORDER = Table(
    "rules.source_order",
    "One row per indicator and source that may supply it.",
    (INDICATOR, ORIGIN, integer("rank", "The lowest is tried first.")),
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
            integer("years", "How far it is carried."),
            number("damped_years", "What the slope of its trend is multiplied by."),
            number("sigma_carried", "The error of a value that is left unchanged.").optional(),
            number("sigma_on_trend", "The error of one that follows its trend.").optional(),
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
        (PRODUCT, text("definition", "Its model, its unit and the names of its parameters.")),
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
            text("title", "What reports call the product."),
            MODEL,
            UNIT,
            DISEASE,
            text("variant_of", "The product that a variant is like.").optional(),
            text("ages", "The ages that it serves, where its model leaves a choice.").optional(),
            text("contents", "The products in a package, separated by spaces.").optional(),
            text("need", "What it is for. Products for one need share the limit on coverage."),
            text(
                "surveys", "The indicators that give its national coverage, where its model leaves a choice."
            ).optional(),
            text("burdens", "For per_person and prevention: the mortality that it acts on.").optional(),
            text("people", "For the model per_person: those among whom it is used.").optional(),
            text("service", "For hiv_care, the service; for promotion, the product's model.").optional(),
            text("after", "The needs that are credited before it, separated by semicolons.").optional(),
            text("evidence", "The grade of the evidence for its effect.", GRADES),
        ),
        key=("product",),
        never_empty=True,
    ),
    Table(
        "parameters",
        "One row per value given to a parameter, by the package or by averted.toml.",
        (
            text("scope", "What the parameter belongs to.", ("product", "scenario", "conversion")),
            text("owner", "The product's or scenario's name."),
            _PARAMETER,
            *_SCOPE,
            text("part", "The sex and age group of a scenario that it holds for.").optional(),
            amount("value", "The value. A switch is 1 or 0."),
            LOWER,
            UPPER,
            DISTRIBUTION,
            DRAW_GROUP,
            text("value_unit", "The value's unit."),
            *_ORIGIN_OF_VALUE,
        ),
        key=("scope", "owner", "parameter", "precedence"),
    ),
    Table(
        "rules.series",
        "One row per publisher's series and indicator that it feeds.",
        (
            ORIGIN,
            text("title", "What the column `source` calls that origin."),
            SERIES_CODE,
            INDICATOR,
            AGE_START,
            AGE_END,
            *columns_of(Series, "scale", "additive", "last_resort", "stands_in"),
            number("widening", "How many times as wide a 95% interval is as the publisher's."),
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
            text("quantity", "The indicator's name without its age group."),
            *columns_of(Need, "required", "burden", "choice", "own_only", "only_custom", "unless_set"),
            *columns_of(Need, "or_without_all_ages", "across_sources"),
            integer("position", "Its place among the product's. The first is preferred."),
            flag("mass_treatment", "Whether the product is a mass treatment."),
        ),
        key=("product", "indicator"),
        published=False,
    ),
    Table(
        "rules.treatment_packages",
        "One row per mix of endemic diseases: the mass treatment that WHO's algorithm calls for.",
        (
            *(flag(name, "Whether it is endemic.") for name in PACKAGE_DISEASES),
            text("helminths", "The class of helminth prevalence.", ("high", "low", "none")),
            text("package", "The rounds of treatment."),
        ),
        published=False,
    ),
)
