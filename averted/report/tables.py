"""The tables of a report. The page and the workbook are both made from these."""

from dataclasses import dataclass

import polars as pl
from duckdb import DuckDBPyConnection

from averted.schema.tables import TABLES

from .data_age import AGE_OF_TOTALS
from .findings import BORROWED, DALYS_BY_BASIS, DALYS_BY_EVIDENCE
from .money import RATES, THRESHOLDS
from .open_figures import OPEN_FIGURES
from .translation import with_local_words


@dataclass(frozen=True)
class ReportTable:
    title: str
    meaning: str
    rows: pl.DataFrame


_NAMED_PRODUCT = "join (select product, title, disease, evidence from products) using (product)"
_NAMED_COUNTRY = "join (select iso3, name as country from countries) using (iso3)"
_RANKED = "order by programme, year, dalys_averted desc"
_HAS_AREAS = "(programme, year, iso3) in (select (programme, year, iso3) from {} where area is not null)"
_NEVER_ADD = "Do not add up the ends of intervals."


def _figures(table: str, *keys: str) -> str:
    """The keys first, then DALYs, deaths and the other columns, each figure with its interval beside it."""
    own = [name for name in TABLES[table].schema if name not in keys]
    figures = dict.fromkeys(("dalys_averted", "deaths_averted", *own))
    ordered = dict.fromkeys(
        name + end for name in figures for end in ("", "_lower", "_upper") if name + end in own
    )
    return f"select {', '.join((*keys, *ordered))} from {table}"


_SELECTS = {
    "organisation": (
        "Organisation",
        f"One row per year and period: all programmes, credited together, beside the sum of their own totals. {_NEVER_ADD}",
        f"{_figures('organisation_totals', 'period', 'programmes')} order by period != 'all', period",
    ),
    "periods": (
        "Periods",
        f"One row per programme and period. The period `all` holds every year. {_NEVER_ADD}",
        f"{_figures('totals_by_period', 'programme', 'period')} order by programme, period != 'all', period",
    ),
    "years": (
        "Totals",
        f"One row per programme and year. Each is credited by itself, so do not add programmes up. {_NEVER_ADD}",
        f"{_figures('totals_by_year', 'programme', 'year')} order by programme, year",
    ),
    "products": (
        "Products",
        f"One row per programme, year and product. {_NEVER_ADD}",
        f"{_figures('totals_by_product', 'programme', 'year', 'title', 'product', 'evidence', 'unit', 'units')} "
        f"{_NAMED_PRODUCT} {_RANKED}, product",
    ),
    "countries": (
        "Countries",
        f"One row per programme, year and country. {_NEVER_ADD}",
        f"{_figures('totals_by_country', 'programme', 'year', 'country', 'iso3')} {_NAMED_COUNTRY} {_RANKED}, iso3",
    ),
    "regions": (
        "Regions",
        f"One row per programme, year and WHO region. {_NEVER_ADD}",
        f"{_figures('totals_by_region', 'programme', 'year', 'who_region')} {_RANKED}, who_region",
    ),
    "areas": (
        "Areas",
        f"One row per programme, year and area. A row with no area holds the units that name none. {_NEVER_ADD}",
        f"{_figures('totals_by_area', 'programme', 'year', 'country', 'iso3', 'area')} {_NAMED_COUNTRY} "
        f"where {_HAS_AREAS.format('totals_by_area')} {_RANKED}, iso3, area",
    ),
    "breakdowns": (
        "Breakdowns",
        f"One row per programme, year, breakdown and value. Each breakdown adds up to the total. {_NEVER_ADD}",
        f"{_figures('totals_by_breakdown', 'programme', 'year', 'breakdown', 'value')} "
        "order by programme, year, breakdown, dalys_averted desc, value",
    ),
    "impact": (
        "Detail",
        f"One row per programme, year, product and country. {_NEVER_ADD}",
        _figures(
            "annual_impact",
            *(
                "programme",
                "year",
                "product",
                "disease",
                "country",
                "iso3",
                "unit",
                "units",
                "units_credited",
            ),
            *("units_overlapping", "implied_coverage", "basis", "exceeds_burden", "exceeds_deaths"),
        )
        + f" {_NAMED_PRODUCT} {_NAMED_COUNTRY} {_RANKED}, product, iso3",
    ),
    "area_impact": (
        "Detail by area",
        f"One row per programme, year, product and area. {_NEVER_ADD}",
        f"""
        select
            programme, year, title, product, country, iso3, area, unit, units, units_credited, units_overlapping,
            implied_coverage, relative_burden, area_impact.basis as area_basis, indicator, source, source_year,
            dalys_averted, dalys_averted_lower, dalys_averted_upper, deaths_averted, cost
        from area_impact {_NAMED_PRODUCT} {_NAMED_COUNTRY}
        left join (select product, iso3, year, area, indicator, source, source_year from area_factors)
            using (product, iso3, year, area)
        where {_HAS_AREAS.format("area_impact")} {_RANKED}, product, iso3, area
        """,
    ),
    "approaches": (
        "Both approaches",
        "One row per programme, year and product: its result under each approach, in the countries that both can model.",
        f"""
        select
            programme, year, title, product, count(*) as countries,
            sum(original.dalys_averted) as dalys_original, sum(revised.dalys_averted) as dalys_revised,
            sum(original.deaths_averted) as deaths_original, sum(revised.deaths_averted) as deaths_revised
        from (from approach_comparison where approach = 'original') as original
        join (from approach_comparison where approach = 'revised') as revised using (programme, product, iso3, year)
        {_NAMED_PRODUCT} group by all order by programme, year, dalys_revised desc, product
        """,
    ),
    "open_figures": (
        "Figures to give",
        "One row per programme, year, product and figure that only the programme knows, and has not given: "
        "the programme's total with a low and with a high answer.",
        OPEN_FIGURES,
    ),
    "doubts": (
        "Doubtful coefficients",
        "One row per programme, year, product, country and check of plausibility that its coefficient fails.",
        f"""
        select programme, year, title, country, finding, input, value, usual_value, source_rows,
            dalys_averted as dalys_affected
        from annual_impact join doubtful_coefficients using (product, iso3, year) {_NAMED_PRODUCT} {_NAMED_COUNTRY}
        order by programme, year, dalys_affected desc, title, country, finding
        """,
    ),
    "others": (
        "Other outcomes",
        "One row per programme, year and outcome that is kept apart from the totals. The sums have no interval.",
        "select programme, year, outcome, sum(amount) as amount from annual_other_outcomes group by all order by all",
    ),
    "notes": (
        "Notes",
        "One row per programme, year, product and remark that its model makes.",
        f"""
        select programme, year, title, note, count(*) as countries, sum(dalys_averted) as dalys_affected
        from annual_impact join coefficients using (product, iso3, year) {_NAMED_PRODUCT}
        where note is not null group by all order by programme, year, dalys_affected desc, title, note
        """,
    ),
    "bases": (
        "Data basis",
        "One row per programme and year: its DALYs by the burden data that they rest on.",
        DALYS_BY_BASIS,
    ),
    "ages": (
        "Age of the data",
        "One row per programme and year. Each result counts by its DALYs, with the burden that is furthest from its year.",
        AGE_OF_TOTALS,
    ),
    "evidence": (
        "Evidence",
        "One row per programme, year and grade of evidence. Imported coefficients are not graded.",
        DALYS_BY_EVIDENCE,
    ),
    "stand_ins": (
        "Borrowed and old inputs",
        "One row per programme, year and input that is not the country's own for that year. Rows overlap.",
        """
        select
            programme, year, input,
            if(inputs.basis in ('regional', 'global'), 'borrowed', inputs.basis) as stand_in,
            min(source_year) as first_source_year, max(source_year) as last_source_year,
            count(distinct iso3) as countries,
            sum(dalys_averted) as dalys_affected
        from annual_impact join coefficient_inputs as inputs using (product, iso3, year)
        where inputs.basis in ('nearest_year', 'regional', 'global')
            or (inputs.basis = 'default' and input in (select indicator from indicators))
        group by all having dalys_affected > 0 order by programme, year, dalys_affected desc, input, stand_in
        """,
    ),
    "unmodelled": (
        "Not modelled",
        "One row per programme, year, product and place whose units have no impact figure.",
        f"""
        select programme, year, coalesce(title, product) as title, product, place, units, cost, reason, remedy
        from unmodelled_distribution left {_NAMED_PRODUCT} order by programme, year desc, product, units desc, place
        """,
    ),
    "account": (
        "Account of files",
        "One row per distribution file and part of its figures. What was read equals the sum of the other parts.",
        """
        select file, 'read' as outcome, null::varchar as reason, quantity_read as quantity, null::double as units,
            cost_read as cost, null::integer as first_row
        from source_files where quantity_read is not null
        union all by name
        select file, outcome, reason, quantity, units, cost, first_row from distribution_account
        order by file, list_position(['read', 'modelled', 'unmodelled'], outcome), quantity desc, reason
        """,
    ),
    "thresholds": (
        "Thresholds",
        "One row per programme, year and country: what a delivered DALY cost, beside the country's threshold.",
        THRESHOLDS,
    ),
    "rates": (
        "Exchange rates",
        "One row per currency and year: the costs as the files give them, their rate, and the row that it is from.",
        RATES,
    ),
    "prices": (
        "Inflation",
        "One row per year: what brings its costs to the prices of the price year.",
        "from price_factors order by year",
    ),
    "national": (
        "National impact",
        "One row per disease, drug, year and endemic country: all treatment there, whoever gave it. "
        "Never add it to a programme's impact.",
        f"""
        select disease, drug, year, country, national_impact.* exclude (disease, drug, year, endemic)
        from national_impact {_NAMED_COUNTRY} where endemic order by disease, drug, year, dalys_averted desc, iso3
        """,
    ),
    "national_totals": (
        "National totals",
        "One row per disease, drug and year, over all countries. The sums have no interval.",
        f"""
        select
            disease, drug, year, count(*) as countries,
            sum(if({BORROWED}, 0, dalys_averted)) as dalys_own_data,
            sum(if({BORROWED}, dalys_averted, 0)) as dalys_borrowed
        from national_impact where endemic group by all order by all
        """,
    ),
    "scenarios": (
        "Scenarios",
        "One row per scale-up scenario and year. A scenario is a what-if: never add it to a programme's impact.",
        f"{_figures('scenario_impact', 'scenario', 'year', 'units')} order by scenario, year",
    ),
    "scenario_burdens": (
        "Scenario burdens",
        "One row per incidence-based scenario: a year's burden, and what its coverage would avert.",
        """
        select
            scenario, sum(cases) as cases, sum(deaths) as deaths, sum(dalys) as dalys, sum(dalys_averted) as dalys_averted
        from scenario_burden group by all order by all
        """,
    ),
    "coefficients": (
        "Coefficients",
        "One row per product and country: what one unit does in the project's last year.",
        f"""
        select
            product, country, iso3, year, unit, population, dalys_per_unit, dalys_per_unit_lower, dalys_per_unit_upper,
            deaths_per_unit, basis, note
        from coefficients {_NAMED_COUNTRY} where year = (select max(year) from coefficients) order by product, country
        """,
    ),
    "files": (
        "Sources",
        "One row per input file.",
        "select file, publisher, edition, licence, sha256 from release_inputs order by file, sha256",
    ),
    "parameters": (
        "Parameters",
        "One row per value given to a product's parameter, with its citation. Where several apply, the last wins.",
        """
        select owner as product, parameter, iso3, from_year, value, lower, upper, value_unit, source
        from parameters where scope = 'product' order by owner, parameter, precedence
        """,
    ),
}


def report_tables(database: DuckDBPyConnection) -> dict[str, ReportTable]:
    return {
        name: ReportTable(title, meaning, with_local_words(pl.DataFrame(database.sql(select))))
        for name, (title, meaning, select) in _SELECTS.items()
    }
