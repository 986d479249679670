import re

import polars as pl
import pytest
from pytest import approx

from averted.engine.setting_tables import countries
from averted.project.database import database_of
from averted.report.references import references
from averted.report.world_map import shapes, world_map

SHOWN = ".view:not([hidden])"


def report_of(folder):
    return folder.root / "output" / "report.html"


def numbers(text):
    return [float(each.replace(",", "")) for each in re.findall(r"\d[\d,]*\.?\d*", text.replace("95%", ""))]


def calculate(page, product, iso3, year, quantity):
    page.locator("#remark:not(:empty)").wait_for()
    for name, value in (("product", product), ("iso3", iso3), ("year", year)):
        page.select_option(f"[name={name}]", str(value))
    page.fill("[name=quantity]", str(quantity))


@pytest.fixture(scope="module")
def world_report(world):
    assert world.command("report").exit_code == 0
    return report_of(world)


def test_the_world_report_is_small_and_its_charts_are_drawn_to_the_database(world, world_report, visit):
    assert world_report.stat().st_size < 5e6
    page = visit(world_report)
    page.select_option("#programme", "National malaria programmes")
    page.select_option("#year", "2022")
    own = "programme = 'National malaria programmes'"

    def sizes(selector, side):
        return page.locator(f"{SHOWN} {selector}").evaluate_all(
            f"all => all.map(e => e.getBoundingClientRect().{side})"
        )

    def relative(values):
        return approx([value / values[0] for value in values], abs=0.02)

    totals = [v for (v,) in world.rows(f"select dalys_averted from totals_by_year where {own} order by year")]
    heights = sizes(".trend .bar i", "height")
    assert heights[0] > 50
    assert [height / heights[0] for height in heights] == relative(totals)
    ranked = world.rows(
        f"select dalys_averted from totals_by_country where {own} and year = 2022 order by 1 desc"
    )
    widths = sizes(".ranking .bar i", "width")[:10]
    assert [width / widths[0] for width in widths] == relative([v for (v,) in ranked[:10]])
    shaded = sizes(".map [class^=shade]", "width")
    assert len(shaded) == len(ranked)
    assert min(shaded) > 3
    assert "probably too high" in page.inner_text(f"{SHOWN} .warning")


def test_the_calculator_agrees_with_the_database_for_every_product(world, world_report, visit):
    page = visit(world_report)
    cells = world.rows("""
        select product, iso3, year, dalys_per_unit, deaths_per_unit, dalys_per_unit_lower, dalys_per_unit_upper
        from coefficients where dalys_per_unit_lower < dalys_per_unit_upper
        qualify row_number() over (partition by product order by md5(concat(product, iso3, year))) = 1
    """)
    assert len(cells) >= 8
    for product, iso3, year, *per_unit in cells:
        calculate(page, product, iso3, year, "25,000")
        shown = (
            " ".join(page.locator("#dalys, #deaths").all_inner_texts())
            + " "
            + page.inner_text("#dalys-interval")
        )
        assert numbers(shown) == approx([25000 * each for each in per_unit], rel=6e-4)


def test_other_outcomes_are_shown_apart(world, world_report, visit):
    page = visit(world_report)
    page.select_option("#programme", "PSI")
    row = page.locator(f"{SHOWN} tr", has_text="Couple years of protection").inner_text()
    condoms = world.value("select sum(units) from annual_impact where product = 'male_condom'")
    assert numbers(row) == approx([condoms / 120], rel=5e-3)


def test_the_world_report_fits_a_phone(world_report, visit):
    assert visit(world_report, width=360).evaluate("document.documentElement.scrollWidth") == 360


def test_the_page_keeps_borrowed_unmodelled_and_uncosted_parts_in_sight(small, by_hand, visit):
    page = visit(report_of(small))
    page.select_option("#programme", "Ours")
    page.select_option("#year", "2022")
    dalys = {iso3: 1000 * each for iso3, each in by_hand.dalys.items()}
    total = sum(dalys.values()) + 1
    text = page.inner_text(SHOWN)
    assert f"Ours, 2022: an estimated {total:.0f} DALYs averted" in text
    assert f"{dalys['NRU'] / total:.0%} burden data borrowed" in text
    assert f"For the units with a cost: {(dalys['MLI'] + dalys['KEN']) / total:.0%} of the DALYs" in text
    assert "probably too high" not in text
    assert page.locator(f"{SHOWN} .map circle").text_content().startswith("Nauru")
    assert "Depot" in page.inner_text("#unmodelled")
    assert f"+{500 * by_hand.dalys['NRU']:.0f}" in page.inner_text("#changes")

    page.select_option("#year", "2023")
    assert "100% its own burden data from another year" in page.inner_text(SHOWN)


def test_the_first_page_prints_on_one_sheet_with_what_most_limits_trust(small, by_hand, visit):
    """The clinics' 100,000 courses avert more deaths than Mali has."""
    page = visit(report_of(small), width=718)
    page.emulate_media(media="print")
    assert page.evaluate("overview.getBoundingClientRect().bottom") < 1040  # A4, less margins of 1 cm
    limits = page.locator("#caveats li").all_inner_texts()
    each = by_hand.dalys
    share = 100_000 * each["MLI"] / (101_020 * each["MLI"] + 2000 * each["KEN"] + 1000 * each["NRU"] + 1)
    assert len(limits) == 3 and limits[0].startswith(
        f"The total is probably too high. {share:.0%} of the DALYs"
    )


def test_each_work_is_listed_once_and_the_assumptions_apart():
    sources = {
        ("llin", "net_years"): "Assumption: nets are replaced; range: assumption",
        ("llin", "wastage"): "Assumption",
        ("llin", "effect"): "Yang et al. 2013, table 3; range: the same",
        ("ors", "effect"): "Derived from Yang et al. 2013: a half",
        ("ors", "ratio"): "some_deaths: WHO 2025; some_cases: averted.toml (Our survey)",
        ("ors", "wastage"): "averted.toml: products.ors.wastage",
    }
    rows = [(product, "MLI", 2020, name, source, None) for (product, name), source in sources.items()]
    columns = dict.fromkeys(("product", "iso3", "year", "input", "source", "lenders"), pl.String) | {
        "year": pl.Int32
    }
    inputs = pl.DataFrame(rows, columns, orient="row")
    products = pl.DataFrame({"product": ["llin", "ors"], "title": ["Nets", "Salts"]})
    with database_of(
        {"coefficient_inputs": inputs, "annual_impact": inputs, "products": products}
    ) as database:
        found = references(database)
    assert list(found.works.items()) == [
        ("The project's own settings", ["Salts"]),
        ("The project's own settings (Our survey)", ["Salts"]),
        ("WHO 2025", ["Salts"]),
        ("Yang et al. 2013", ["Nets", "Salts"]),
    ]
    assert found.assumptions == {"Nets": ["Net years: nets are replaced", "Wastage"]}


def test_the_calculator_warns_and_refuses(small, by_hand, visit):
    page = visit(report_of(small))
    calculate(page, "pneumonia_ppt", "MLI", 2023, 1000)
    assert numbers(page.inner_text("#cost")) == approx([4 / by_hand.dalys["MLI"]], rel=6e-4)
    assert page.is_hidden("#excess")
    calculate(page, "pneumonia_ppt", "MLI", 2023, 10000)
    assert numbers(page.inner_text("#excess")) == approx([50 / by_hand.deaths["MLI"]], rel=6e-4)
    calculate(page, "malaria_act", "PER", 2023, 1000)
    assert "There is no figure for Peru, 2023. There is no value for" in page.inner_text("#remark")
    for quantity in ("1,5", "0.500", "-3", "many", ""):
        calculate(page, "pneumonia_ppt", "MLI", 2023, quantity)
        assert page.is_hidden("#answer")


def test_names_stay_text_in_the_page(small, visit):
    page = visit(report_of(small))
    for name in vars(small.names).values():
        page.select_option("#programme", name)
        assert page.inner_text(f"{SHOWN} .headline").startswith(f"{name}, 2023: an estimated")
    assert page.inner_text("h1") == "</title><img src=x>"
    assert page.inner_text("option[value=clinic_ppt]") == "<b>Clinics</b>"
    assert (page.locator("script").count(), page.locator("img").count()) == (1, 0)


def test_a_refresh_ends_with_the_report(demo):
    """PSI's volumes times its printed coefficients."""
    assert "PSI, 2012: an estimated 1.69\N{NO-BREAK SPACE}million" in report_of(demo).read_text(
        encoding="utf-8"
    )
    assert report_of(demo).with_suffix(".xlsx").is_file()


def test_every_country_can_be_found_on_the_map():
    codes = countries()["iso3"].to_list()
    drawn = world_map(dict.fromkeys(codes, 1.0))
    assert [
        iso3 for iso3 in codes if iso3 not in drawn.dots and not shapes()["countries"][iso3]["path"]
    ] == []
    assert {"TUV", "COM", "RWA"} <= drawn.dots.keys()


def test_each_shade_spans_a_factor_of_ten_and_zero_has_its_own():
    values = {"NGA": 250_000.0, "KEN": 100_000.0, "MLI": 99_999.0, "TGO": 3.0, "BEN": 0.0}
    assert list(world_map(values).shades.values()) == [5, 5, 4, 1, 0]


def test_the_chart_of_many_years_shows_them_all_on_a_phone(folder, visit):
    folder.settings("[uncertainty]\ndraws = 0").custom("pneumonia_cfr_u5,MLI,,0.02")
    folder.distribution(*(f"Mali,{year},pneumonia_ppt,100000" for year in range(2012, 2024))).build()
    assert folder.command("report").exit_code == 0
    chart = visit(report_of(folder), width=390).locator("#overview .trend")
    assert chart.locator("b").count() == 12
    assert chart.evaluate("each => each.scrollWidth <= each.clientWidth")
