"""What the rule of credit finds, and what the DALYs rest on. The summary, the page and the workbook all take it from here.

A run that finds no change prints its summary too, so this loads nothing slow.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

from duckdb import DuckDBPyConnection

from averted.language.messages import message, say, translated
from averted.reference.approaches import REVISED
from averted.releases.lookup import records, release_settings
from averted.schema.row import Row

from .wording import plural, round_to_digits, rounded, share

BORROWED = "basis in ('regional', 'global', 'default')"
BEYOND_NEED = "units_credited + units_overlapping < units * (1 - 1e-12)"

BASES = {
    "dalys_same_year": message("the country's own burden data for that year"),
    "dalys_other_year": message("its own burden data from another year"),
    "dalys_borrowed": message("burden data borrowed from other countries, or a default"),
    "dalys_imported": message("coefficients imported from elsewhere"),
}
DALYS_BY_BASIS = f"""
    select
        programme, year,
        sum(if(basis = 'reported', dalys_averted, 0)) as dalys_same_year,
        sum(if(basis = 'nearest_year', dalys_averted, 0)) as dalys_other_year,
        sum(if({BORROWED}, dalys_averted, 0)) as dalys_borrowed,
        sum(if(basis = 'imported', dalys_averted, 0)) as dalys_imported,
        sum(if(exceeds_burden, dalys_averted, 0)) as dalys_exceeding_burden,
        sum(if(exceeds_deaths, dalys_averted, 0)) as dalys_exceeding_deaths
    from annual_impact group by all order by all
"""
DALYS_BY_EVIDENCE = """
    select
        programme, year, if(basis = 'imported', 'imported', coalesce(evidence, 'ungraded')) as evidence,
        sum(dalys_averted) as dalys_averted,
        sum(dalys_averted) / nullif(sum(sum(dalys_averted)) over (partition by programme, year), 0) as share_of_total
    from annual_impact join products using (product) group by 1, 2, 3 order by all
"""


@dataclass(frozen=True)
class Finding:
    name: str
    applies: str
    """SQL that is true of the rows of `annual_impact` concerned."""
    column: str
    """The column there that shows it."""
    heading: str
    meaning: str
    sentence: Callable[[Row, str], str]
    """For one product's figures, and the countries in words."""
    is_warning: bool = True
    advice: str = ""
    """For the analyst alone."""
    revised_meaning: str = ""
    """If it differs under the revised approach."""


FINDINGS = (
    Finding(
        "too_high",
        "exceeds_deaths",
        "exceeds_deaths",
        message("These totals are probably too high"),
        message(
            "The programme as a whole claims more deaths averted than the country has from that cause in a year. "
            "Check the quantities, and whom they reach, before quoting them."
        ),
        lambda row, places: say(
            "{share} of the DALYs are such claims, in {places}.",
            share=share(row["dalys"], row["all_dalys"]),
            places=places,
        ),
        revised_meaning=message(
            "The programme as a whole claims more deaths averted than the country would have from that cause in a "
            "year. Check the quantities, and whom they reach, before quoting them."
        ),
    ),
    Finding(
        "beyond_need",
        BEYOND_NEED,
        "units_credited",
        message("Some units went beyond the need"),
        message(
            "With any that still last from earlier years, they would cover more than everybody in a country or in one of "
            "its areas. The figures count only those that reach full coverage; the costs count all."
        ),
        lambda row, places: _not_credited(row, row["beyond"], places),
    ),
    Finding(
        "unknown_need",
        "not need_is_known",
        "need_is_known",
        message("Some needs are not known"),
        message("Too many or too few units may be credited."),
        lambda row, places: say("the need is not known in {places}.", places=places),
        advice="docs/credit.md says which figure or setting gives each product's need.",
    ),
    Finding(
        "above_surveys",
        "deaths_at_national_coverage is not null",
        "deaths_at_national_coverage",
        message("Some units imply more coverage than the surveys show"),
        message("The totals keep the higher figure."),
        lambda row, places: say(
            "at the surveys' coverage they would avert {surveyed} deaths in {places}, and not {deaths}.",
            surveyed=round_to_digits(row["surveyed"]),
            places=places,
            deaths=round_to_digits(row["deaths"]),
        ),
        is_warning=False,
    ),
    Finding(
        "overlap",
        "units_overlapping > 0",
        "units_overlapping",
        message("No death is credited twice"),
        message(
            "Where other products of the programme avert the same deaths, these count only for what they add."
        ),
        lambda row, places: _not_credited(row, row["overlapping"], places),
        is_warning=False,
        advice="products.after names the others. If a product reaches other people, set after = [] for it in averted.toml.",
    ),
)


def findings(database: DuckDBPyConnection, by: str = "programme") -> dict[Finding, list[Row]]:
    """The figures of each finding, with a row for each product and value of the columns `by`."""
    is_revised = release_settings(database)["method"]["approach"] == REVISED
    figures = f"""
        with impact as (
            select
                annual_impact.*, title, countries.name as country,
                sum(units) over (partition by {by}, product) as all_units,
                sum(dalys_averted) over (partition by {by}) as all_dalys
            from annual_impact join products using (product) join countries using (iso3)
        )
        select
            {by}, product, title, unit, all_units, all_dalys, list(distinct country order by country) as countries,
            sum(units - units_credited - units_overlapping) as beyond, sum(units_overlapping) as overlapping,
            sum(dalys_averted) as dalys, sum(deaths_averted) as deaths, sum(deaths_at_national_coverage) as surveyed
        from impact
    """
    return {
        _in_words(each, is_revised): records(
            database, f"{figures} where {each.applies} group by all order by {by}, dalys desc, product"
        )
        for each in FINDINGS
    }


def _not_credited(row: Row, units: float, places: str) -> str:
    return say(
        "{number} {units} are not credited in {places}: {share} of all.",
        number=rounded(units),
        units=plural(row["unit"]),
        places=places,
        share=share(units, row["all_units"]),
    )


def _in_words(finding: Finding, is_revised: bool) -> Finding:
    meaning = (is_revised and finding.revised_meaning) or finding.meaning
    return replace(finding, heading=translated(finding.heading), meaning=translated(meaning))
