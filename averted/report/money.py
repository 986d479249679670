"""What the report and the run say of costs: what they cover, their rates and thresholds, and what is missing."""

from collections.abc import Mapping
from typing import Any

from duckdb import DuckDBPyConnection

from averted.language.messages import message, say
from averted.releases.lookup import records

from .wording import named, rows_of

HEADING = message("Questions about costs")
UNTIL_ANSWERED = message(
    "A total with a cost that lacks its rate has no cost per DALY. The DALYs do not depend on costs."
)

RATES = """
    select
        currency, year, rate, sum(foreign_cost) as foreign_cost, sum(cost) as cost, source, source_rows, question
    from converted_costs group by all order by currency, year, question
"""

THRESHOLD = message(
    "A threshold is about what the country's health system pays to avert one more DALY. Unless the project sets its "
    "own, it is a share of GDP per head: the median for countries of that income (Pichon-Riviere et al. 2023). "
    "It is a rough guide. The workbook has the source of each."
)
_VERDICTS = (message("within it"), message("above it"), message("too uncertain to say"))
THRESHOLDS = """
    select
        programme, year, name as country, iso3, cost_per_daly, cost_per_daly_lower, cost_per_daly_upper, threshold,
        case
            when coalesce(cost_per_daly_upper, if(cost_per_daly_lower is null, cost_per_daly, null)) <= threshold
                then '{}'
            when coalesce(cost_per_daly_lower, cost_per_daly) > threshold then '{}'
            when threshold is not null then '{}'
        end as against_threshold,
        source, source_rows
    from totals_by_country join country_thresholds using (iso3, year) join countries using (iso3)
    where cost_per_daly is not null order by programme, year, cost_per_daly, iso3
""".format(*_VERDICTS)


def is_delivered(settings: Mapping[str, Any]) -> bool:
    return bool(settings["costs"]["basis"] == "delivered")


def what_costs_cover(settings: Mapping[str, Any]) -> str:
    if is_delivered(settings):
        return say("The project states that its costs include delivery.")
    return say(
        "Costs are taken to be those of the goods alone. Delivering them can cost many times as much, so do not compare "
        "a cost per DALY or per death with a threshold, or with another programme's full cost."
    )


def questions_about_costs(database: DuckDBPyConnection) -> list[str]:
    """Each once, with the first row that it concerns. The report of one part has no files."""
    of_rates = records(
        database,
        """
        select coalesce(question, doubt) as words, count(*) as rows, min({'file': file, 'row': row}) as first
        from converted_costs where words is not null group by words order by first, words
        """,
    )
    found = []
    for each in of_rates:
        file, row = each["first"].values()
        found.append(named(rows_of(file, row, each["rows"]), each["words"]) if file else each["words"])
    of_prices = database.sql("""
        select question from price_factors semi join (from annual_impact where cost is not null) using (year)
        where question is not null group by question order by min(year)
    """)
    return [*found, *(question for (question,) in of_prices.fetchall())]


def money_of_ratios(settings: Mapping[str, Any]) -> str:
    """The unit of a cost per DALY: "USD", or "USD of 2024"."""
    currency, year = settings["project"]["currency"], settings["costs"]["price_year"]
    return say("{currency} of {year}", currency=currency, year=year) if year else str(currency)


def method_of_costs(settings: Mapping[str, Any], is_converted: bool) -> str:
    currency, year = settings["project"]["currency"], settings["costs"]["price_year"]
    sentences = []
    if is_converted:
        sentences.append(
            say(
                "Costs in other currencies are converted to {currency} at the mean rate of their year: the project's own, "
                "or else the official one from the World Bank. The workbook lists each rate.",
                currency=currency,
            )
        )
    if year:
        sentences.append(
            say(
                "Costs per DALY and per death are in the prices of {year}, by the inflation of {currency}: the project's "
                "own figures, or else the GDP deflator from the World Bank.",
                year=year,
                currency=currency,
            )
        )
    return " ".join(sentences)
