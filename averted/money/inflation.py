"""Brings each year's costs to the price year, by the GDP deflator of the project's currency.

Costs are converted first and inflated afterwards, which is method 1 of Turner et al. 2019.
"""

import math
from collections.abc import Iterable, Mapping

import polars as pl

from averted.language.messages import stored
from averted.project.settings.costs import CostSettings
from averted.reference.currencies import currency_code, deflator_series
from averted.reference.series import DEFLATOR
from averted.schema.cost_tables import PRICE_FACTORS
from averted.schema.row import Row

from .figures import Figure, how_to_get, own_figure, published_figures


def price_factors(
    years: Iterable[int], world_bank: pl.LazyFrame, currency: str, settings: CostSettings
) -> pl.DataFrame:
    """Rows of `price_factors`. There are none without a price year."""
    if settings.price_year is None:
        return PRICE_FACTORS.conform()
    published = published_figures(world_bank, DEFLATOR)
    place = deflator_series(code) if (code := currency_code(currency)) else None
    rises = {
        year: Figure(percent.value / 100, percent.source, percent.rows)
        for (iso3, year), percent in published.items()
        if iso3 == place
    }
    rises |= {int(year): own_figure(rise, f"inflation.{year}") for year, rise in settings.inflation.items()}
    lack = (
        stored("The World Bank has no series for {currency}.", currency=currency)
        if not place
        else ""
        if published
        else how_to_get(DEFLATOR)
    )
    rows = [
        {"year": year, "price_year": settings.price_year}
        | _factor(year, settings.price_year, rises, currency, lack)
        for year in sorted(set(years))
    ]
    return pl.DataFrame(rows, PRICE_FACTORS.schema)


def _factor(year: int, price_year: int, rises: Mapping[int, Figure], currency: str, lack: str) -> Row:
    """A year's inflation is the rise from the year before. `lack` says why the World Bank's is not there at all."""
    steps = range(min(year, price_year) + 1, max(year, price_year) + 1)
    if missing := [step for step in steps if step not in rises]:
        question = stored(
            "By how much did prices in {currency} rise in {years}?",
            currency=currency,
            years=", ".join(map(str, missing)),
        )
        remedy = stored(
            "You can write inflation.{year} = ... under [costs] in averted.toml, as 0.03 for 3%, "
            "or change price_year there.",
            year=missing[0],
        )
        return {"question": " ".join(filter(None, (question, lack, remedy)))}
    rise = math.prod(1 + rises[step].value for step in steps)
    return {
        "factor": rise if year <= price_year else 1 / rise,
        "source": "; ".join(f"{rises[step].value:.3%} ({rises[step].source})" for step in steps) or None,
        "source_rows": "; ".join(row for step in steps for row in rises[step].rows) or None,
    }
