import pytest
from pytest import approx

from averted.errors import AvertedError

OURS = "programme = 'Ours' and year = 2022"


def test_a_unit_cost_prices_only_the_units_that_have_no_cost(small, by_hand):
    columns = "cost, cost_from_unit_cost, units_with_cost, cost_per_daly, cost_per_death"
    assert small.row(f"select {columns} from annual_impact where {OURS} and iso3 = 'KEN'") == approx(
        (900 + 400 * 0.5, 200, 1000, 1.1 / by_hand.dalys["KEN"], 1.1 / by_hand.deaths["KEN"])
    )


def test_a_unit_cost_can_change_from_a_year(small):
    assert small.value("select cost from annual_impact where year = 2023 and iso3 = 'KEN'") == 2000


def test_a_partial_cost_is_divided_by_the_impact_that_it_paid_for(small, by_hand):
    """Nauru and Togo have no cost, Togo's deaths are unknown, and the depot's cost bought no modelled impact."""
    paid_for = [1000 * (each["MLI"] + each["KEN"]) for each in (by_hand.dalys, by_hand.deaths)]
    assert small.row(
        f"select cost, cost_per_daly, cost_per_death from totals_by_year where {OURS}"
    ) == approx((5100, 5100 / paid_for[0], 5100 / paid_for[1]))


def test_the_cost_per_death_of_a_total_has_an_interval(small):
    """Mali and Kenya share every uncertain input, so the total's deaths are 1.5 times Mali's in each draw."""
    lower, upper = small.row(
        f"select deaths_averted_lower, deaths_averted_upper from annual_impact where {OURS} and iso3 = 'MLI'"
    )
    assert small.row(
        f"select cost_per_death_lower, cost_per_death_upper from totals_by_year where {OURS}"
    ) == approx((5100 / (1.5 * upper), 5100 / (1.5 * lower)), rel=1e-4)


def test_a_unit_cost_passes_to_a_variant_but_not_to_another_unit_a_package_or_a_test(small):
    priced = {product for (product,) in small.rows("select distinct product from unit_costs")}
    assert priced == {"pneumonia_ppt", "clinic_ppt", "malaria_act"}


def test_a_unit_cost_is_no_input_of_a_coefficient(small):
    assert small.rows("from coefficient_inputs where contains(input, 'unit_cost')") == []


@pytest.mark.parametrize(
    "line",
    ["unit_cost = -1", 'unit_cost = "2"', "unit_cost = { value = 2, lower = 1, upper = 3 }", "title = 3"],
)
def test_a_bad_cost_or_title_is_refused(folder, line):
    with pytest.raises(AvertedError, match=f"products.malaria_act.{line.split()[0]}"):
        folder.settings(f"[products.malaria_act]\n{line}").build("products")


def test_the_price_of_the_goods_is_labelled_and_stays_out_of_the_headline(small):
    html = (small.project.output / "report.html").read_text("utf-8")
    assert "<h3>Cost per DALY, for the goods alone</h3>" in html
    assert "<dt>Cost per DALY, EUR" not in html and 'class="thresholds"' not in html
