"""How old the burden data behind a figure are, in words."""

import math
from statistics import NormalDist

from averted.language.formats import local_number
from averted.language.messages import say, say_count
from averted.language.stored import local_text
from averted.products.areas import OWN_RISKS
from averted.schema.row import Row

from .wording import listed, rounded, share, span

# A risk that the programme gives takes the place of the burden.
AGE_OF_TOTALS = f"""
    with results as (
        select
            programme, year, any_value(dalys_averted) as dalys,
            min(data_year) as first_data_year, max(data_year) as last_data_year, max(abs(year - data_year)) as age,
            bool_and(trend_factor is not null) filter (data_year != year) as is_on_trend
        from annual_impact join coefficient_inputs using (product, iso3, year)
        where dalys_averted > 0
        group by programme, year, product, iso3
        having count(data_year) > 0 and not bool_or(input in {OWN_RISKS} and stratum = 'all')
    )
    select
        programme, year, min(first_data_year) as first_data_year, max(last_data_year) as last_data_year,
        sum(dalys * age) / sum(dalys) as mean_age,
        sum(if(is_on_trend, dalys, 0)) as dalys_on_trend,
        sum(if(not is_on_trend, dalys, 0)) as dalys_carried_unchanged,
        dalys_averted
    from results join (select programme, year, dalys_averted from totals_by_year) using (programme, year)
    group by all order by all
"""


def age_of_total(row: Row) -> str:
    """For a row of `AGE_OF_TOTALS`."""
    first, last, age = row["first_data_year"], row["last_data_year"], round(row["mean_age"], 1)
    if not row["mean_age"]:
        return say("Its burden data are from {years}, the same year.", years=span(str(first), str(last)))
    length = (
        say_count("{age} year", "{age} years", age, age=local_number(f"{age:g}"))
        if age
        else say("under a month")
    )
    values = {"first": first, "last": last, "length": length, "year": row["year"]}
    if last <= row["year"]:
        one = say("Its burden data are from {first}: {length} old.", **values)
        several = say("Its burden data are from {first} to {last}: {length} old on average.", **values)
    else:
        one = say("Its burden data are from {first}: {length} from {year}.", **values)
        several = say(
            "Its burden data are from {first} to {last}: {length} from {year} on average.", **values
        )
    on_trend, unchanged = (
        row[name] and share(row[name], row["dalys_averted"])
        for name in ("dalys_on_trend", "dalys_carried_unchanged")
    )
    parts = (
        on_trend
        and say(
            "{share} of the DALYs rest on figures from another year that follow their trend", share=on_trend
        ),
        unchanged
        and say(
            "{share} of the DALYs rest on figures from another year of which some or all are used unchanged",
            share=unchanged,
        ),
    )
    return f"{several if last > first else one} {listed(filter(None, parts))}."


def age_of_input(row: Row) -> list[str]:
    """What its age does to a row of `coefficient_inputs`."""
    factor, sigma, sentences = row["trend_factor"], row["age_sigma"], []
    if factor and row["trend"]:
        given = say(
            "The source gives {value} for {year}, and its trend multiplies that by {factor}.",
            value=rounded(row["value"] / factor, 6),
            year=row["source_year"],
            factor=rounded(factor, 6),
        )
        sentences.append(f"{given} {local_text(row['trend'])}")
    elif factor:
        sentences.append(
            say(
                "The lenders' values follow their trends, by a median factor of {factor}.",
                factor=local_number(f"{factor:.3f}"),
            )
        )
    if sigma:
        spread = local_number(f"{math.exp(NormalDist(0, sigma).inv_cdf(0.975)):.2f}")
        sentences.append(
            say("Its age adds to its interval: it could be {factor} times higher or lower.", factor=spread)
        )
    return sentences
