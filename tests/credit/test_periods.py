"""Totals for all years, for named periods and for the whole organisation."""

from datetime import date, timedelta
from random import Random

import openpyxl
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from averted.errors import AvertedError
from averted.project.settings.load import parse_settings
from averted.reference.days import Days, days_of
from averted.sources.periods.parsing import Period

SETTINGS = """
[uncertainty]
draws = 200
[breakdowns]
columns = ["donor"]
[periods]
"Lion grant" = { from = "2020-07", to = "2021-06" }
"zqzebra grant" = { from = 2020, to = 2022 }
Later = { from = "2030-01", to = "2030-12" }
[products.voucher]
model = "imported"
unit = "voucher"
"""
ROWS = (
    ("Clinics", "", 2020, "malaria_act", 3660, 7320, "Lion"),
    ("Clinics", "", "2021-Q1", "malaria_act", 1000, "", "Lion"),
    ("Clinics", "", "2021-Q3", "malaria_act", 2000, 5000, "zqzebra"),
    ("Clinics", "", 2022, "voucher", 100, "", "zqzebra"),
    ("Shops", "", "2021-03", "ors", 5000, 400, "Lion"),
)
FIGURES = "dalys_averted, dalys_averted_lower, dalys_averted_upper"


def with_voucher(folder):
    return folder.write(
        "inputs/coefficients/own.csv", "product,country,year,dalys_per_unit\nvoucher,MLI,2022,0.5"
    )


@pytest.fixture(scope="module")
def grant(new_folder, mali):
    return mali(with_voucher(new_folder()), *ROWS, settings=SETTINGS).build()


def per_unit(folder, product):
    """The figures of this Mali hold for every year, so all years have the same coefficient and the same draws."""
    columns = FIGURES.replace("averted", "per_unit")
    return folder.row(
        f"select {columns} from coefficients where product = '{product}' and (iso3, year) = ('MLI', 2021)"
    )


def total(folder, programme, period, columns=FIGURES):
    return folder.row(
        f"select {columns} from totals_by_period where programme = '{programme}' and period = '{period}'"
    )


def report(folder, *options):
    result = folder.command("report", *options)
    assert result.exit_code == 0, result.output
    page, workbook = (folder.root / line.removeprefix("Report: ") for line in result.stdout.splitlines())
    return page, openpyxl.load_workbook(workbook, read_only=True)


def test_a_row_that_straddles_an_edge_is_shared_by_its_days_with_a_note(grant):
    """July to December are 184 of the 366 days of 2020."""
    each = per_unit(grant, "malaria_act")
    assert total(grant, "Clinics", "Lion grant") == approx([(1840 + 1000) * end for end in each])
    assert total(grant, "Clinics", "Lion grant", "cost, cost_per_daly") == approx((3680, 2 / each[0]))
    assert grant.rows("select rows, first_row, examples from notes where contains(reason, 'Lion grant')") == [
        (1, 2, "2020")
    ]


def test_all_years_have_an_interval_that_counts_a_year_with_only_imported_coefficients(grant):
    expected = [6660 * end + 100 * 0.5 for end in per_unit(grant, "malaria_act")]
    assert total(grant, "Clinics", "all") == approx(expected)
    assert total(grant, "Clinics", "all", "deaths_averted") == (None,)


def test_the_organisations_interval_is_drawn_and_not_a_sum_of_ends(grant):
    lower, upper = grant.row(
        "select dalys_averted_lower, dalys_averted_upper from organisation_totals where period = '2021'"
    )
    ends = grant.row(
        "select sum(dalys_averted_lower), sum(dalys_averted_upper) from totals_by_year where year = 2021"
    )
    assert ends[0] < lower < upper < ends[1]
    assert {period for (period,) in grant.rows("select period from organisation_totals")} == {
        *("2020", "2021", "2022", "all", "Lion grant", "zqzebra grant")
    }


def test_a_periods_report_has_its_total_and_a_donors_names_no_other_period(grant):
    def shown(book, sheet):
        heads, *rows = book[sheet].values
        first = heads.index("DALYs averted")
        return {row[: 2 if sheet == "Periods" else 1]: row[first : first + 3] for row in rows}

    page, book = report(grant, "--period", "lion grant")
    expected = grant.row(f"select {FIGURES} from organisation_totals where period = 'Lion grant'")
    assert shown(book, "Organisation")[("all",)] == approx(expected)
    assert "DALYs were averted from July 2020 to June 2021" in page.read_text("utf-8")

    page, book = report(grant, "--period", "Lion grant", "--breakdown", "donor=Lion")
    assert shown(book, "Periods")["Clinics", "all"] == approx(total(grant, "Clinics", "Lion grant"))
    for html, sheets in ((page, book), report(grant, "--programme", "Shops")):
        assert "zqzebra" not in html.read_text("utf-8") + str([list(sheet.values) for sheet in sheets])


def test_a_period_that_is_unknown_or_empty_has_no_report(grant):
    assert (
        "They are: 2020, 2021, 2022, Later, Lion grant" in grant.command("report", "--period", "FY24").output
    )
    assert "There are no units for Later." in grant.command("report", "--period", "Later").output


def test_the_page_opens_on_the_organisations_total(grant, visit):
    page = visit(report(grant)[0], width=360)
    dalys = 6660 * per_unit(grant, "malaria_act")[0] + 5000 * per_unit(grant, "ors")[0] + 50
    assert page.locator("main h2").first.inner_text() == (
        f"An estimated {float(f'{dalys:.3g}'):,.0f} DALYs were averted from 2020 to 2022"
    )
    assert "No modelled units" in page.locator("#periods tr", has_text="Later").inner_text()
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def organisation(folder):
    return dict(folder.rows("select period, dalys_averted from organisation_totals"))


def test_programmes_that_reach_the_same_people_are_credited_as_one_would_be(folder, new_folder, mali):
    """Each one's nets alone are within the need. Last year's nets of the one take room from the other's."""
    rows = [
        ("A", "North", 2020, "llin", 40_000),
        ("B", "North", "2021-H1", "llin", 40_000),
        ("A", "", "2021-H2", "malaria_act", 90_000),
        ("B", "", "2021-H1", "malaria_act", 90_000),
        ("B", "North", "2021-H2", "seasonal_chemoprevention", 5000),
    ]
    mali(with_voucher(folder), *rows, settings=SETTINGS)
    as_one = mali(with_voucher(new_folder()), *(("One", *row[1:]) for row in rows), settings=SETTINGS)
    for period, *figures in as_one.rows(f"select period, {FIGURES} from totals_by_period"):
        assert folder.row(f"select {FIGURES} from organisation_totals where period = '{period}'") == approx(
            figures
        )
    together, added = folder.row(
        "select dalys_averted, dalys_of_programmes from organisation_totals where period = 'all'"
    )
    assert added == approx(folder.value("select sum(dalys_averted) from annual_impact"))
    assert together < 0.9 * added


def test_the_organisation_gains_nothing_where_the_rule_would_move_unplaced_units_to_a_high_burden(
    folder, mali
):
    """As one programme's, the nets with no area could only be in the North, and would count for 2.5 times as much."""
    mali(folder, ("A", "South", 2020, "llin", 1e6), ("B", "", 2020, "llin", 40_000))
    assert organisation(folder)["all"] == approx(folder.value("select sum(dalys_averted) from annual_impact"))


def test_a_donors_total_is_not_cut_by_another_donors_units_in_another_programme(folder, mali):
    """Lion's own units do not meet. Its ORS in Clinics must not bring Zebra's courses there into its total."""
    rows = [
        ("Shops", "", 2021, "malaria_act", 90_000, "", "Lion"),
        ("Clinics", "", 2021, "ors", 100, "", "Lion"),
        ("Clinics", "", 2021, "malaria_act", 900_000, "", "Zebra"),
    ]
    mali(folder, *rows, settings='[breakdowns]\ncolumns = ["donor"]').build()
    heads, whole, *_ = report(folder, "--breakdown", "donor=Lion")[1]["Organisation"].values
    own = folder.value("select sum(dalys_averted) from totals_by_breakdown where value = 'Lion'")
    assert whole[heads.index("DALYs averted")] == approx(own)


def test_a_period_of_net_returns_has_no_cost_per_daly(folder, mali):
    rows = [("A", "", "2021-Q1", "malaria_act", 900, 900), ("A", "", "2021-Q4", "malaria_act", -100, -100)]
    mali(folder, *rows, settings='[periods]\nLate = { from = "2021-07", to = "2021-12" }')
    assert total(folder, "A", "Late", "cost, cost_per_daly, cost_per_daly_lower") == (-100, None, None)


def test_a_lock_holds_the_organisations_total(folder, mali):
    rows = [("A", "", 2020, "llin", 150_000), ("B", "", 2021, "llin", 1e6)]
    before = organisation(mali(folder, *rows).build())
    assert before["2021"] < folder.value("select dalys_averted from totals_by_year where year = 2021")
    mali(folder, *rows, ("C", "", 2020, "llin", 50_000), settings="[locked_years]\n2021 = 1")
    assert folder.table("organisation_totals").filter(period="2021")["dalys_averted"].item() == approx(
        before["2021"]
    )


@pytest.mark.parametrize("approach", ["original", "revised"])
def test_periods_that_tile_the_years_add_up_and_the_organisation_is_within_its_programmes(
    folder, mali, approach
):
    chance = Random(approach)
    edges = sorted(date(2020, 1, 1) + timedelta(day) for day in (0, 1096, *chance.sample(range(1, 1096), 4)))
    settings = '[breakdowns]\ncolumns = ["donor"]\n[products.llin]\nunit_cost = 2\n'
    settings += (
        '[products.kit]\nmodel = "package"\nunit = "kit"\ncontents = { llin = 1, ors = 2 }\n[periods]\n'
    )
    for n, first in enumerate(edges[:-1]):
        settings += f"P{n} = {{ from = {first}, to = {edges[n + 1] - timedelta(1)} }}\n"
    rows = []
    for _ in range(60):
        programme, area = chance.choice("ABC"), chance.choice(["North", "South", ""])
        period = str(chance.randint(2020, 2022)) + chance.choice(["", "-Q2", "-H2", "-11", "-W30", "-03-15"])
        product = chance.choice(["llin", "kit", "malaria_act", "seasonal_chemoprevention", "ors"])
        quantity, donors = round(10 ** chance.uniform(3, 4.7)), chance.choices(["Lion", "Owl"], k=2)
        rows.append((programme, area, period, product, quantity, chance.choice(["", 900]), donors[0]))
        if chance.random() < 0.3:
            rows.append((programme, area, period, product, -quantity // 3, "", donors[1]))
    mali(folder, *rows, settings=settings, approach=approach)

    own, joint = folder.table("totals_by_period"), folder.table("organisation_totals")
    period = pl.col("period")
    for name in (
        "dalys_averted",
        "deaths_averted",
        "cases_treated",
        "cost",
        "dalys_with_cost",
        "deaths_with_cost",
    ):
        for rows in (*own.partition_by("programme"), joint):
            whole = rows.filter(period="all")[name].item()
            assert rows.filter(period.str.starts_with("P"))[name].sum() == approx(whole), name
        assert joint.filter(period.str.starts_with("20"))[name].sum() == approx(whole), name
    for row in joint.to_dicts():
        assert row["dalys_averted"] <= row["dalys_of_programmes"] * (1 + 1e-12)
        assert row["deaths_averted"] <= row["deaths_of_programmes"] * (1 + 1e-12)
    together, added = joint.filter(period="all")["dalys_averted", "dalys_of_programmes"].row(0)
    assert added == approx(folder.table("annual_impact")["dalys_averted"].sum())
    assert together < 0.999 * added, "The programmes meet: under the original approach, by overlap alone."


def test_programmes_that_do_not_meet_add_up_and_are_not_credited_again(folder, mali):
    mali(folder, ("A", "", 2020, "llin", 1e6), ("B", "", 2020, "measles_vaccine", 1e6))
    assert organisation(folder)["all"] == approx(folder.value("select sum(dalys_averted) from annual_impact"))
    assert folder.table("joint_shares").is_empty()


@given(
    st.dates(date(1990, 1, 1), date(2060, 1, 1)),
    st.sampled_from([1, 7, 28, 31, 91, 92, 181, 184, 365, 400]),
    st.booleans(),
)
def test_the_label_of_any_reported_period_gives_its_days_back(start, length, from_the_first):
    start = start.replace(day=1) if from_the_first else start
    end = start + timedelta(length - 1)
    assert days_of(Period(start, end).label) == Days(start, end)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('G = { from = "2023-07", to = "2022-06" }', "must not be after"),
        ('G = { from = "July 2022", to = "2023-13" }', "periods.G.to"),
        ('G = { from = "2022-07" }', "periods.G.to"),
        ('G = { start = "2022-07", to = "2023" }', "periods.G.start is not a setting"),
        ('All = { from = "2022", to = "2023" }', 'Rename "All"'),
        ('2023 = { from = "2022-07", to = "2023-06" }', 'Rename "2023"'),
    ],
)
def test_a_bad_period_is_refused(line, message):
    with pytest.raises(AvertedError, match=message):
        parse_settings(f"[periods]\n{line}".encode())
