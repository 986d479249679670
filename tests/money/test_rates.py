"""Rates and price factors from the World Bank's real series. The expected figures were worked out apart from Averted."""

import polars as pl
import pytest
from pytest import approx

from averted.errors import AvertedError
from averted.money.exchange import converted_costs
from averted.money.inflation import price_factors
from averted.money.thresholds import country_thresholds
from averted.project.settings.costs import CostSettings
from averted.project.settings.load import parse_settings
from averted.project.settings.sections import Settings
from averted.reference.currencies import rate_series
from averted.sources.extraction.extract import Context
from averted.sources.reading import read_folder


@pytest.fixture(scope="module")
def world_bank(shared):
    files = {f"inputs/worldbank/{path.name}": path for path in (shared / "data" / "money").glob("*.json.gz")}
    return read_folder(files, "worldbank", Context(Settings(), {})).tables["source.worldbank"].lazy()


def convert(world_bank, currency, year, amount=1.0, into="USD", **settings):
    row = {"file": "a.csv", "row": 2, "programme": "A", "product": "ors", "iso3": "UGA", "year": year}
    rows = pl.DataFrame([row | {"currency": currency, "foreign_cost": float(amount)}])
    return converted_costs(rows, world_bank, into, CostSettings(**settings)).row(0, named=True)


def inflate(world_bank, year, currency="USD", **settings):
    return price_factors([year], world_bank, currency, CostSettings(**settings)).row(0, named=True)


@pytest.mark.parametrize(
    ("currency", "amount", "year", "then", "in_2024"),
    [
        ("UGX", 100e6, 2021, 27_878.05, 31_734.48),
        ("NGN", 100e6, 2022, 234_753.27, 249_482.71),
        ("XOF", 10e6, 2021, 18_033.27, 20_527.85),
        ("XAF", 10e6, 2021, 18_033.27, 20_527.85),
        ("EUR", 100_000, 2021, 118_274.03, 134_635.12),
    ],
)
def test_a_cost_is_converted_in_its_year_and_then_inflated(world_bank, currency, amount, year, then, in_2024):
    cost = convert(world_bank, currency, year, amount)["cost"]
    assert cost == approx(then, abs=0.005)
    assert cost * inflate(world_bank, year, price_year=2024)["factor"] == approx(in_2024, abs=0.005)


def test_the_example_of_turner_et_al_2019(world_bank):
    """The deflator has been revised a little since their paper."""
    assert 100 * inflate(world_bank, 2006, price_year=2016)["factor"] == approx(116.84, rel=0.005)
    assert 116.84 * inflate(world_bank, 2016, price_year=2006)["factor"] == approx(100, rel=0.005)


@pytest.mark.parametrize(
    ("currency", "year", "per_dollar"),
    [
        *(("SLL", 2021, 10_440), ("SLE", 2021, 10.44), ("ZMK", 2012, 5147), ("GHC", 2000, 5449)),
        *(("MRO", 2012, 296.6), ("STD", 2012, 19_070), ("HRK", 2021, 6.36), ("XCD", 2021, 2.7)),
    ],
)
def test_a_rate_is_in_the_currencys_own_unit(world_bank, currency, year, per_dollar):
    assert convert(world_bank, currency, year)["rate"] == approx(per_dollar, rel=1e-3)


@pytest.mark.parametrize(
    ("currency", "year"),
    [("HRK", 2023), ("ZWL", 2021), ("ZWG", 2025), ("VEF", 2015), ("BYR", 2012), ("TMT", 2000), ("SLE", 2024)],
)
def test_a_rate_in_a_doubtful_unit_or_of_another_year_is_asked_for(world_bank, currency, year):
    row = convert(world_bank, currency, year)
    assert row["cost"] is None and f"rates.{currency}.{year} = " in row["question"]
    assert convert(world_bank, currency, year, 50, rates={currency: {str(year): 20}})["cost"] == 2.5


def test_another_currency_than_the_dollar_is_reached_through_it_and_has_its_own_inflation(world_bank):
    assert convert(world_bank, "UGX", 2021, 100e6, into="EUR")["cost"] == approx(27_878.05 / 1.1827403)
    assert convert(world_bank, "USD", 2021, 118_274.03, into="EUR")["cost"] == approx(100_000)
    assert inflate(world_bank, 2022, "EUR", price_year=2023)["factor"] == approx(1.06691, abs=1e-5)
    assert "no series for XOF" in inflate(world_bank, 2022, "XOF", price_year=2023)["question"]
    assert inflate(world_bank, 2022, "XOF", price_year=2023, inflation={"2023": 0.04})["factor"] == 1.04


def test_a_fall_in_prices_is_read(world_bank):
    """Japan's fell in every year from 2001 to 2012."""
    assert inflate(world_bank, 2000, "JPY", price_year=2012)["factor"] < 0.9


@pytest.mark.parametrize("code", ["GHC", "ZMK"])
def test_an_old_code_after_its_last_year_may_mean_the_new_unit_and_has_no_series(code):
    assert rate_series(code, 2005) and not rate_series(code, 2022)


def test_an_own_rate_wins_with_a_doubt_if_it_looks_inverted(world_bank):
    near, inverted = (convert(world_bank, "EUR", 2021, 90, rates={"EUR": {"2021": n}}) for n in (0.9, 1.2))
    assert (near["cost"], near["doubt"], inverted["cost"]) == (100, None, 75)
    assert "the right way round" in inverted["doubt"]


@pytest.mark.parametrize(
    "line",
    [
        "rates.shillings.2021 = 5",
        "rates.UGX.last = 5",
        "rates.UGX.2021 = 0",
        "rates.USD.2021 = 1",
        "inflation.2021 = 3",
    ],
)
def test_a_bad_rate_is_refused(line):
    with pytest.raises(AvertedError, match="is not valid for costs"):
        parse_settings(f"[costs]\n{line}".encode())


def test_a_threshold_is_a_share_of_gdp_in_the_prices_of_the_costs_unless_the_project_sets_one():
    figures = [("MWI", 600), ("KEN", 2000), ("PER", 8000), ("CHE", 90_000), ("MLI", 900)]
    rows = [(iso3, 2021, "NY.GDP.PCAP.CD", float(gdp)) for iso3, gdp in figures] + [
        ("EMU", 2021, "PA.NUS.FCRF", 0.8)
    ]
    series = pl.LazyFrame(rows, ["iso3", "year", "code", "value"], orient="row")
    series = series.with_columns(edition=pl.lit("2025"), file=pl.lit("a.csv"), row=2)
    cells = pl.DataFrame({"iso3": [*dict(figures), "UGA"], "year": 2021})

    def thresholds(costs):
        settings = parse_settings(f'[project]\ncurrency = "EUR"\n[costs]\n{costs}'.encode())
        prices = pl.DataFrame({"year": [2021], "factor": [1.1]})
        return dict(country_thresholds(cells, series, prices, settings)["iso3", "threshold"].rows())

    expected = {"MWI": 144 * 0.88, "KEN": 700 * 0.88, "PER": 4640 * 0.88, "CHE": None, "MLI": 75, "UGA": None}
    assert thresholds('basis = "delivered"\nthresholds.Mali = 75') == approx(expected)
    assert thresholds("thresholds.Mali = 75") == {}
