"""The most that a DALY should cost in each country: about what its health system pays for one at the margin."""

import polars as pl

from averted.language.messages import message, stored
from averted.project.settings.costs import DELIVERED
from averted.project.settings.mistakes import SETTINGS_FILE
from averted.project.settings.sections import Settings
from averted.reference.currencies import DOLLAR
from averted.reference.numbers import rounded
from averted.reference.series import EXCHANGE_RATE, GDP_PER_HEAD
from averted.schema.cost_tables import COUNTRY_THRESHOLDS
from averted.schema.row import Row

from .exchange import Published, published_rate, rate_of
from .figures import Figure, how_to_get, published_figures

# The medians of Pichon-Riviere et al. 2023, which are per QALY and taken at second hand.
# An assumption: GDP per head stands in for the gross national income by which the World Bank groups countries, and its
# limits of July 2024, in dollars, hold for every year.
_GROUPS = (
    (message("low-income"), 1145, 0.24),
    (message("lower-middle-income"), 4515, 0.35),
    (message("upper-middle-income"), 14_005, 0.58),
)


def country_thresholds(
    deliveries: pl.DataFrame, world_bank: pl.LazyFrame, prices: pl.DataFrame, settings: Settings
) -> pl.DataFrame:
    """Rows of `country_thresholds`. `prices` are those of `price_factors`. The price of goods alone meets none."""
    if settings.costs.basis != DELIVERED:
        return COUNTRY_THRESHOLDS.conform()
    gdp, rates = (published_figures(world_bank, code) for code in (GDP_PER_HEAD, EXCHANGE_RATE))
    factors = dict(prices.select("year", "factor").rows())
    rows = []
    for iso3, year in deliveries.select("iso3", "year").drop_nulls().unique().rows():
        found = _own(iso3, settings) or _from_gdp(
            gdp.get((iso3, year)), year, factors.get(year, 1.0), rates, settings
        )
        if "threshold" not in found:
            found["source"] += " " + stored(
                "You can write thresholds.{iso3} = ... under [costs] in averted.toml.", iso3=iso3
            )
        rows.append({"iso3": iso3, "year": year} | found)
    return pl.DataFrame(rows, COUNTRY_THRESHOLDS.schema)


def _own(iso3: str, settings: Settings) -> Row | None:
    given = {
        f"costs.thresholds.{iso3}": settings.costs.thresholds.get(iso3),
        "project.cost_per_daly_threshold": settings.project.cost_per_daly_threshold,
    }
    return next(
        ({"threshold": n, "source": f"{SETTINGS_FILE}: {name}"} for name, n in given.items() if n), None
    )


def _from_gdp(
    gdp: Figure | None, year: int, factor: float | None, rates: Published, settings: Settings
) -> Row:
    """It is inflated as that year's costs are."""
    if gdp is None:
        return {
            "source": stored("GDP per head is not known for {year}.", year=year)
            + " "
            + how_to_get(GDP_PER_HEAD)
        }
    if not (groups := [(name, share) for name, limit, share in _GROUPS if gdp.value <= limit]):
        return {"source": message("Averted has no share of GDP for a high-income country.")}
    # The World Bank puts GDP into dollars at the official rate, so that comes before the project's own.
    currency = settings.project.currency
    rate = published_rate(DOLLAR, currency, year, rates) or rate_of(
        DOLLAR, year, currency, settings.costs, rates
    )
    if rate is None or factor is None:
        return {"source": stored("The dollar's rate or the inflation since {year} is not known.", year=year)}
    name, share = groups[0]
    return {
        "threshold": share * gdp.value / rate.value * factor,
        "source": stored(
            "{number_share}% of GDP per head, the median for {words} countries (Pichon-Riviere et al. 2023); "
            "{number} US dollars ({source})",
            number_share=f"{share * 100:.0f}",
            words=name,
            number=rounded(gdp.value),
            source=gdp.source,
        ),
        "source_rows": "; ".join(gdp.rows + rate.rows),
    }
