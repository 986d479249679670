"""Costs in other currencies, from the distribution files to the report. The rates here are invented."""

from random import Random

import openpyxl
import pytest
from polars.testing import assert_frame_equal
from pytest import approx

from averted.pipelines.cli.summary import print_summary

PER_DOLLAR = {"UGX": ("UGA", 4000, 5000), "EUR": ("EMU", 0.8, 0.5), "SLL": ("SLE", 10, 20)}
SETTINGS = """
    [project]
    cost_per_daly_threshold = 50
    [breakdowns]
    columns = ["donor"]
    [files."distribution/*"]
    returns = true
    additive = true
    [periods]
    Grant = { from = "2020-07", to = "2021-06" }
    [costs]
    price_year = 2022
    basis = "delivered"
    rates.KES.2020 = 100
    rates.KES.2021 = 125
    [products.voucher]
    model = "imported"
    unit = "voucher"
    unit_cost = 7
"""
HEADER = "programme,country,period,product,quantity,cost,currency,donor"


def fill(folder, *rows):
    """A voucher averts one DALY. Prices rise by 10% in 2021, and fall by 5% in 2022."""
    lines = [f"{iso3},{iso3},PA.NUS.FCRF,{first},{second}," for iso3, first, second in PER_DOLLAR.values()]
    lines = [
        "Country Name,Country Code,Indicator Code,2020,2021,2022",
        *lines,
        "USA,USA,NY.GDP.DEFL.KD.ZG,,10,-5",
    ]
    folder.write("inputs/worldbank/money.csv", "\n".join(lines))
    imported = [f"voucher,MLI,{year},1" for year in (2020, 2021, 2022)]
    folder.write("inputs/coefficients/own.csv", "\n".join(["product,country,year,dalys_per_unit", *imported]))
    return folder.settings(SETTINGS).distribution(*rows, header=HEADER)


@pytest.fixture(scope="module")
def mixed(new_folder):
    return fill(
        new_folder(),
        'A,Mali,2020,voucher,100,"UGX 4,000,000",ugx,Lion',
        "A,Mali,2021-Q1,voucher,100,€250,euros,Lion",
        "A,Mali,2021-Q4,voucher,100,600,USD,Owl",
        "B,Mali,2022-Q1,voucher,100,900,USD,Lion",
        "B,Mali,2022-Q2,voucher,0,7654321,UGX,Owl",
        "C,Mali,2020,voucher,100,300,shillings,Owl",
        "C,Mali,2021,voucher,100,300,,Owl",
        "A,Togo,2020,voucher,5,1000,KES,Lion",
    ).build()


def test_costs_are_converted_and_inflated_and_the_files_still_add_up(mixed):
    real = 1000 * 1.1 * 0.95 + (500 + 600) * 0.95
    columns = "cost, cost_real, cost_per_daly"
    assert mixed.row(
        f"select {columns} from totals_by_period where programme = 'A' and period = 'all'"
    ) == approx((2100, real, real / 300))
    assert mixed.value("select cost from period_impact where period = '2021-Q1'") == 500
    assert mixed.value("select cost from unmodelled_distribution") == 10
    assert mixed.value("select cost_read from source_files where source = 'distribution'") == 1500


def test_a_cost_with_no_rate_leaves_the_dalys_and_gives_no_cost_per_daly_in_any_total_that_has_it(mixed):
    """B's freight in shillings has no units of its own, and no rate for 2022."""
    columns = "dalys_averted, cost, cost_real, cost_per_daly"
    assert (
        mixed.rows(f"select {columns} from annual_impact where programme != 'A'")
        == [(100, None, None, None)] * 3
    )
    assert mixed.row(f"select {columns} from organisation_totals where period = 'all'") == (
        600,
        None,
        None,
        None,
    )
    assert (
        mixed.value("select cost_per_daly from totals_by_breakdown where programme = 'B' and value = 'Lion'")
        == 9
    )


def test_the_questions_are_asked_and_a_cost_explains_itself(mixed, capsys):
    print_summary(mixed.project, verbose=False)
    lines = capsys.readouterr().out.splitlines()
    assert len(lines) <= 36, "Eight rows with three questions fit one screen."
    printed = " ".join(" ".join(lines).split())
    assert "volumes.csv, row 6: How many UGX made one USD in 2022" in printed
    assert (
        'row 7: Which currency is "shillings"?' in printed
        and 'row 8: Which currency is "(blank)"?' in printed
    )
    explained = " ".join(mixed.command("explain", "voucher", "Mali", "2020").stdout.split())
    assert (
        "row 2: 4,000,000 UGX / 4,000 = 1,000.00 World Bank, PA.NUS.FCRF, UGA 2020 inputs/worldbank/money.csv row 2"
        in explained
    )
    assert "costs of 2020 are multiplied by 1.045." in explained


def test_a_donors_report_has_its_own_rates_alone_and_a_delivered_cost_in_its_headline(mixed):
    result = mixed.command("report", "--breakdown", "donor=Lion", "--period", "Grant")
    page, workbook = (mixed.root / line.removeprefix("Report: ") for line in result.stdout.splitlines())
    rates = [row[:5] for row in openpyxl.load_workbook(workbook, read_only=True)["Exchange rates"].values][1:]
    half = 184 / 366
    assert [row[:3] for row in rates] == [("EUR", 2021, 0.5), ("KES", 2020, 100), ("UGX", 2020, 4000)]
    assert [row[4] for row in rates] == approx([500, 10 * half, 1000 * half])
    html = page.read_text("utf-8")
    assert "Which currency is" not in html
    assert "<dt>Cost per DALY, USD of 2022</dt>" in html and "<td>within it</td>" in html


def test_the_same_costs_in_other_currencies_change_no_cost_per_daly(folder, new_folder):
    chance, in_dollars, in_others = Random(1), [], []
    rates = {code: dict(zip((2020, 2021), each[1:], strict=True)) for code, each in PER_DOLLAR.items()}
    rates |= {"SLL": {2020: 10_000, 2021: 20_000}, "KES": {2020: 100, 2021: 125}, "USD": {2020: 1, 2021: 1}}
    for _ in range(40):
        year, code = chance.choice([2020, 2021]), chance.choice(list(rates))
        start = f"{chance.choice('AB')},Mali,{year}{chance.choice(['', '-Q1', '-H2'])},voucher"
        units, cost, donor = (
            chance.randint(100, 999),
            chance.choice([0, 1, 1]) * chance.randint(1, 9999),
            chance.choice("XY"),
        )
        for part in (1, -0.25)[: chance.randint(1, 2)]:
            in_dollars.append(f"{start},{units * part},{cost * part or ''},USD,{donor}")
            in_others.append(f"{start},{units * part},{cost * part * rates[code][year] or ''},{code},{donor}")
    other = fill(new_folder(), *in_others)
    fill(folder, *in_dollars)
    for table in (
        "annual_impact",
        "period_impact",
        "totals_by_breakdown",
        "totals_by_period",
        "organisation_totals",
    ):
        assert_frame_equal(other.table(table), folder.table(table), rel_tol=1e-9)
    assert not other.table("organisation_totals")["cost_per_daly"].has_nulls()
