import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from averted.models.core.daly import Convention, present_years, years_left, yld_per_episode, yll_per_death
from averted.reference.life_tables import life_tables


def test_a_child_death_by_default():
    assert yll_per_death(1.8, Convention()) == pytest.approx(30.425, abs=5e-4)


@pytest.mark.parametrize(
    ("discounting", "expected"),
    [("continuous", 30.259), ("end_of_year", 30.149), ("mid_year", 30.598), ("start_of_year", 31.054)],
)
def test_discounting_conventions(discounting, expected):
    convention = Convention(discounting=discounting, life_expectancy=81.25)
    assert yll_per_death(1.8, convention) == pytest.approx(expected, abs=5e-4)


@pytest.mark.parametrize(
    ("choices", "expected"),
    [
        ({}, 30.528),
        ({"discounting": "start_of_year"}, 31.337),
        ({"age_weighting": True, "discount_rate": 0}, 87.190),
        ({"age_weighting": True}, 33.125),
        ({"discount_rate": 0}, 82.5),
        ({"discount_rate": 0, "discounting": "mid_year"}, 82.5),
    ],
)
def test_a_death_at_birth(choices, expected):
    assert yll_per_death(0.0, Convention(life_expectancy=82.5, **choices)) == pytest.approx(
        expected, abs=5e-4
    )


@pytest.mark.parametrize(("age_weighting", "expected"), [(True, 21.752), (False, 21.166)])
def test_fox_rushby_and_hanson_example(age_weighting, expected):
    convention = Convention(age_weighting=age_weighting, life_expectancy=45 + 34.73)
    dalys = 0.6 * present_years(35, 10, convention) + yll_per_death(45, convention, delay=10)
    assert dalys == pytest.approx(expected, abs=5e-4)


def test_age_weights_can_be_set_and_match_a_numerical_integral():
    ages = np.linspace(20, 50, 300_001)
    integral = np.trapezoid(0.2 * ages * np.exp(-0.05 * ages) * np.exp(-0.03 * (ages - 20)), ages)
    convention = Convention(age_weighting=True, age_weight_constant=0.2, age_weight_beta=0.05)
    assert present_years(20, 30, convention) == pytest.approx(integral)


def test_a_short_episode_is_weighted_by_age_but_not_discounted():
    assert yld_per_episode(2, 0.1, 0.5, Convention()) == pytest.approx(0.05)
    assert yld_per_episode(2, 0.1, 0.5, Convention(age_weighting=True)) == pytest.approx(0.01530527)


def test_a_death_past_the_life_expectancy_loses_nothing():
    assert yll_per_death(90, Convention()) == 0


@pytest.mark.parametrize("name", life_tables())
def test_expected_age_at_death_never_falls(name):
    table = life_tables()[name]
    assert np.all(np.diff(np.add(table.ages, table.years_left)) >= 0)


def test_life_tables_are_interpolated():
    convention = Convention(life_expectancy=life_tables()["gbd_2010"])
    assert years_left(np.array([45, 3]), convention) == pytest.approx([41.80, (85.21 + 81.25) / 2])


@given(st.floats(0, 80), st.floats(0.001, 0.1), st.floats(0, 0.1), st.booleans())
def test_more_discounting_never_raises_the_loss(age, rate, more, weighted):
    low, high = (yll_per_death(age, Convention(r, age_weighting=weighted)) for r in (rate, rate + more))
    assert high <= low * (1 + 1e-9)
