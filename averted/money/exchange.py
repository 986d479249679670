"""Converts each cost at the mean rate of its row's year. No rate is ever carried to another year."""

from collections.abc import Mapping

import polars as pl

from averted.language.messages import message, stored
from averted.project.settings.costs import CostSettings
from averted.reference.currencies import DOLLAR, currencies_in, currency_code, rate_series
from averted.reference.numbers import rounded
from averted.reference.series import EXCHANGE_RATE
from averted.schema.cost_tables import CONVERTED_COSTS
from averted.schema.row import Row

from .figures import Figure, how_to_get, own_figure, published_figures

Published = Mapping[tuple[str, int], Figure]

_CASE = ["currency", "iso3", "year"]
_FOUND = ("rate", "source", "source_rows", "question", "doubt")
# A rate that is written the wrong way round is further off than this, unless the two are worth nearly the same.
_FAR = 1.25


def converted_costs(
    deliveries: pl.DataFrame, world_bank: pl.LazyFrame, currency: str, settings: CostSettings
) -> pl.DataFrame:
    """Rows of `converted_costs`, for those of `source.distribution`. `currency` is the project's."""
    if (rows := deliveries.drop_nulls("foreign_cost")).is_empty():
        return CONVERTED_COSTS.conform()
    published = published_figures(world_bank, EXCHANGE_RATE)
    cases = rows.select(_CASE).unique()
    found = [_conversion(case, currency, settings, published) for case in cases.to_dicts()]
    rates = cases.hstack(pl.DataFrame(found, {name: CONVERTED_COSTS.schema[name] for name in _FOUND}))
    rows = rows.join(rates, on=_CASE, nulls_equal=True)
    return CONVERTED_COSTS.conform(rows.with_columns(cost=pl.col("foreign_cost") / pl.col("rate")))


def with_converted_costs(deliveries: pl.DataFrame, converted: pl.DataFrame) -> pl.DataFrame:
    """With every `cost` in the project's currency, and `is_cost_unknown` where it has no rate."""
    if converted.is_empty():
        return deliveries
    costs = converted.select("file", "row", converted="cost", is_cost_unknown=pl.col("cost").is_null())
    rows = deliveries.join(costs, on=["file", "row"], how="left", maintain_order="left")
    return rows.with_columns(pl.coalesce("cost", "converted")).drop("converted")


def _conversion(case: Row, currency: str, settings: CostSettings, published: Published) -> Row:
    code, year = case["currency"], case["year"]
    if currency_code(code) != code:
        return {"question": _which_currency(case)}
    rate, official = (
        rate_of(code, year, currency, settings, published),
        published_rate(code, currency, year, published),
    )
    doubt = None
    if rate and official and not 1 / _FAR <= rate.value / official.value <= _FAR:
        doubt = stored(
            "Your rate for {year} is {number_own} {code} for one {currency}, and the World Bank's is {number}. "
            "Yours is used: check that it is the right way round.",
            year=year,
            number_own=rounded(rate.value, 6),
            code=code,
            currency=currency,
            number=rounded(official.value, 6),
        )
    if rate is None:
        return {"question": _which_rate(code, currency, year, published)}
    return {
        "rate": rate.value,
        "source": rate.source,
        "source_rows": "; ".join(rate.rows) or None,
        "doubt": doubt,
    }


def rate_of(
    code: str, year: int, currency: str, settings: CostSettings, published: Published
) -> Figure | None:
    """The units of `code` that made one of the project's `currency`. The project's own rate wins."""
    if given := settings.rates.get(code, {}).get(str(year)):
        return own_figure(given, f"rates.{code}.{year}")
    return published_rate(code, currency, year, published)


def published_rate(code: str, currency: str, year: int, published: Published) -> Figure | None:
    """By way of the dollar."""
    into = currency_code(currency)
    own, other = (_per_dollar(each, year, published) if each else None for each in (code, into))
    if not (own and other):
        return None
    source = own.source if into == DOLLAR else f"{own.source}, over {other.source}"
    return Figure(own.value / other.value, source, own.rows + other.rows)


def _per_dollar(code: str, year: int, published: Published) -> Figure | None:
    if code == DOLLAR:
        return Figure(1.0, "1")
    series = rate_series(code, year)
    if not (series and (figure := published.get((series.iso3, year))) and figure.value > 0):
        return None
    times = f", times {series.factor:,} for the old unit" if series.factor != 1 else ""
    return Figure(figure.value * series.factor, figure.source + times, figure.rows)


def _which_currency(case: Row) -> str:
    local = currencies_in(case["iso3"], case["year"]) if case["iso3"] else []
    examples = " or ".join(dict.fromkeys([*local, DOLLAR]))
    return stored(
        'Which currency is "{name}"? Give its three-letter code in a column "currency", such as {choices}.',
        name=case["currency"],
        choices=examples,
    )


def _which_rate(code: str, currency: str, year: int, published: Published) -> str:
    question = stored(
        "How many {code} made one {currency} in {year}, on average?", code=code, currency=currency, year=year
    )
    setting = f"rates.{code}.{year}"
    remedy = stored("Write {setting} = ... under [costs] in averted.toml.", setting=setting)
    if not (into := currency_code(currency)):
        return " ".join([question, remedy, message("Or give the project's currency as a three-letter code.")])
    for each in (code, into):
        if each != DOLLAR and not rate_series(each, year):
            lack = stored("No series of the World Bank's is known to be in {code} then.", code=each)
            return f"{question} {lack} {remedy}"
    if not published:
        other = stored("Or write {setting} = ... under [costs] in averted.toml.", setting=setting)
        return f"{question} {how_to_get(EXCHANGE_RATE)} {other}"
    return " ".join([question, message("The World Bank's series has no rate for that year."), remedy])
