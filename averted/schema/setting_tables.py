"""The settings and the shipped rules, as tables for the SQL to join."""

from .columns import (
    AGE_END,
    AGE_START,
    DISEASE,
    DISTRIBUTION,
    DRAW_GROUP,
    INDICATOR,
    ISO3,
    LOWER,
    MODEL,
    PRODUCT,
    SOURCE,
    UNIT,
    UPPER,
    VALUE,
    WHO_REGION,
)
from .table import Column, Table

PACKAGE_DISEASES = ("lymphatic_filariasis", "onchocerciasis", "schistosomiasis")

ORIGIN = Column("origin", "text", "The input folder that the value came from, or `mixed` for a ratio of two.")
SERIES_CODE = Column("code", "text", "The series, as registry/series.py names it.")

SETTING_TABLES = (
    Table(
        "settings",
        "One row: the settings that the derivations use.",
        (
            Column("first_year", "integer", "The first year, if set.", nullable=True),
            Column("last_year", "integer", "The last year, if set.", nullable=True),
            Column("currency", "text", "The currency of every cost."),
            Column("max_year_gap", "integer", "How many years a value may be carried."),
            Column("min_countries", "integer", "How many countries make a regional pool."),
            Column("min_cases", "number", "How many cases make a case fatality."),
            Column("zero_coverage_is_missing", "boolean", "Whether a coverage of zero counts as no report."),
        ),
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
        ),
        key=("product",),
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
            Column("parameter", "text", "The parameter's name in averted.toml."),
            ISO3.optional("where the value holds for all countries"),
            Column(
                "from_year", "integer", "The year from which the value holds; null for always.", nullable=True
            ),
            Column("part", "text", "The sex and age group of a scenario that it holds for.", nullable=True),
            Column("value", "number", "The value. A switch is 1 or 0.", minimum=0),
            LOWER,
            UPPER,
            DISTRIBUTION,
            DRAW_GROUP,
            Column("value_unit", "text", "The value's unit."),
            SOURCE,
            Column("shipped", "boolean", "Whether the value is the package's own."),
            Column("precedence", "integer", "Where several rows apply, the highest wins."),
        ),
        key=("scope", "owner", "parameter", "precedence"),
    ),
    Table(
        "rules.series",
        "One row per publisher's series and indicator that it feeds.",
        (
            ORIGIN,
            SERIES_CODE,
            INDICATOR,
            Column("scale", "number", "Turns the publisher's unit into the indicator's."),
            AGE_START,
            AGE_END,
            Column("additive", "boolean", "Whether sexes and age bands may be summed."),
            Column("last_resort", "boolean", "Whether every other form of the indicator comes first."),
        ),
        published=False,
    ),
    Table(
        "rules.indicators",
        "One row per indicator: how it is derived, carried and borrowed.",
        (
            INDICATOR,
            Column("maximum", "number", "Its greatest possible value.", nullable=True),
            Column("numerator", "text", "For a rate: its count.", nullable=True),
            Column("denominator", "text", "For a rate: its population.", nullable=True),
            Column("own_year_only", "boolean", "Whether it is never carried to another year."),
            Column("pooled_by", "text", "How it is borrowed; null if it never is.", nullable=True),
            Column("lent_if_endemic", "text", "The disease that a lender must have.", nullable=True),
            Column("supply", "text", "The file that would give it."),
        ),
        key=("indicator",),
        published=False,
    ),
    Table(
        "rules.source_order",
        "One row per indicator and source that may supply it.",
        (INDICATOR, ORIGIN, Column("rank", "integer", "The lowest is tried first.")),
        key=("indicator", "origin"),
        published=False,
    ),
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
            Column("own_only", "boolean", "Whether a borrowed value is passed over."),
            Column("carried", "boolean", "Whether the model's results are carried from years with reports."),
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
