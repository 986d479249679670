"""The list of what may go into the report of one programme or one donor.

Such a report is made from a database that holds only these tables and columns, so whatever is added to a release
stays out until it is listed here. List a column only if it cannot hold another's names, files, units or prices.
"""

from collections.abc import Mapping

import polars as pl

from averted.schema.tables import PUBLISHED_TABLES

_CELL = ("product", "iso3", "year")
_ESTIMATES = (
    *("dalys_averted", "deaths_averted", "cases_averted", "cases_treated"),
    *("cost_per_daly", "cost_per_death"),
)
_FIGURES = (
    *(name + end for name in _ESTIMATES for end in ("", "_lower", "_upper")),
    *("cost", "cost_real", "cost_from_unit_cost", "currency", "dalys_with_cost", "deaths_with_cost"),
)
_ADDITIONAL = ("dalys_additional", "deaths_additional")
_SUMS = (*_FIGURES, "dalys_borrowed", "chance_within_threshold", *_ADDITIONAL, "dalys_with_additional")
_TOTAL = ("programme", "year", *_SUMS)
_IMPACT = ("programme", *_CELL, "unit", "units", "units_credited", "units_overlapping", "basis", *_FIGURES)

_FOR_ANY_PART = {
    "totals_by_year": _TOTAL,
    "totals_by_product": (*_TOTAL, "product", "unit", "units"),
    "totals_by_country": (*_TOTAL, "iso3"),
    "totals_by_region": (*_TOTAL, "who_region"),
    "totals_by_area": (*_TOTAL, "iso3", "area"),
    "totals_by_breakdown": (*_TOTAL, "breakdown", "value"),
    "totals_by_period": ("programme", "period", *_SUMS),
    "organisation_totals": ("period", *_SUMS, "programmes", "dalys_of_programmes", "deaths_of_programmes"),
    "annual_impact": (
        *_IMPACT,
        *_ADDITIONAL,
        "units_with_cost",
        "exceeds_burden",
        "exceeds_deaths",
        "need_is_known",
    ),
    "area_impact": (*_IMPACT, "area", "relative_burden"),
    "annual_other_outcomes": ("programme", *_CELL, "outcome", "amount"),
    "unmodelled_distribution": ("programme", *_CELL, "place", "units", "cost", "reason", "remedy"),
    "open_figures": (
        *("programme", "year", "product", "units", "question", "assumed", "is_share"),
        *("low", "high", "change_at_low", "change_at_high"),
    ),
    "converted_costs": ("currency", "year", "foreign_cost", "rate", "cost", "source", "question", "doubt"),
    "price_factors": ("year", "price_year", "factor", "source", "question"),
    "country_thresholds": ("iso3", "year", "threshold", "source"),
    "distribution_amounts": ("product", "doubt"),
    "missing_files": ("file", *_CELL, "input", "instead", "direction", "remedy"),
    "coefficients": (
        *(*_CELL, "unit", "population", "basis", "note"),
        *("dalys_per_unit", "dalys_per_unit_lower", "dalys_per_unit_upper", "deaths_per_unit"),
    ),
    "coefficient_inputs": (
        *_CELL,
        "input",
        "basis",
        "source",
        "source_year",
        "lenders",
        "data_year",
        "trend_factor",
    ),
    "doubtful_coefficients": (*_CELL, "finding", "input", "value", "usual_value", "source_rows"),
    "area_factors": (*_CELL, "area", "indicator", "source", "source_year"),
    "products": ("product", "title", "disease", "evidence"),
    "parameters": (
        *("scope", "owner", "parameter", "iso3", "from_year", "precedence"),
        *("value", "lower", "upper", "value_unit", "source"),
    ),
    "countries": ("iso3", "name"),
    "indicators": ("indicator",),
    "source.area_boundaries": ("iso3", "area", "outline", "row"),
    "locked_years": ("year", "product", "locked_to"),
    "release_inputs": ("file", "publisher", "edition", "licence", "sha256"),
    "release": ("release", "project", "published_at", "averted_version", "approach", "settings"),
}

# These describe all of a programme's units, and would tell one donor how many the others gave.
_FOR_A_WHOLE_PROGRAMME = {
    "annual_impact": ("implied_coverage", "deaths_at_national_coverage"),
    "area_impact": ("implied_coverage",),
    "approach_comparison": ("programme", *_CELL, "approach", "dalys_averted", "deaths_averted"),
}

SETTINGS = {
    "project": ("currency", "cost_per_daly_threshold"),
    "method": ("approach", "discount_rate", "discounting", "age_weighting", "life_expectancy"),
    "costs": ("price_year", "basis"),
    "fallback": ("max_year_gap",),
    "uncertainty": ("draws",),
}
"""What `release.settings` may hold, with the one of `[periods]` that the report is for."""


def disclosed(tables: Mapping[str, pl.DataFrame], *, is_whole_programme: bool) -> dict[str, pl.DataFrame]:
    """Every published table. One that is not listed has no rows, and a column that is not listed has no values."""
    further = _FOR_A_WHOLE_PROGRAMME if is_whole_programme else {}
    found = {}
    for table in PUBLISHED_TABLES:
        listed = (*_FOR_ANY_PART.get(table.name, ()), *further.get(table.name, ()))
        given = [tables[table.name].select(listed)] if listed else []
        found[table.name] = pl.concat([table.conform(), *given], how="diagonal_relaxed")
    return found
