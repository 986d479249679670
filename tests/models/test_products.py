"""Each shipped product, with its shipped parameters, against the values worked out from its paper."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from averted.models.core.daly import Convention
from averted.models.core.model import InputValues
from averted.models.core.notes import note_text
from averted.models.mass_treatment import national_impact
from averted.products.portfolio import load_products

PRODUCTS = load_products({})

MALI = {"pneumonia_cfr_u5": 0.00695 / 0.42}
NIGERIA = {"malaria_cfr_u5": 0.01253 / 1.424, "malaria_fever_positivity": 0.3481}
CAMBODIA = {"diarrhoea_incidence_u5": 3.12, "diarrhoea_mortality_u5": 0.00445, "population_share_u5": 0.095}
CAMEROON = {"diarrhoea_incidence_u5": 5.34, "diarrhoea_mortality_u5": 0.009, "population_share_u5": 0.15}
HIV = {
    "hiv_prevalence_adult": 0.1,
    "hiv_prevalence_fsw": 0.4,
    "sti_prevalence_adult": 0.1,
    "sti_prevalence_fsw": 0.8,
    "male_circumcision": 0.3,
}
ONE_PARTNER = HIV | {
    "sti_prevalence_adult": 0,
    "male_circumcision": 0,
    "acute_days": 0,
    "programme_share": 1,
    "partners_1.regular_acts": 100,
    "partners_1.regular_condom_use": 0.5,
}


def outcome(name, inputs, **more):
    product = PRODUCTS[name]
    shipped = {a.parameter: a.estimate.value for a in product.assignments}
    return product.model.run(InputValues(shipped | inputs | more), Convention())


def total(name, inputs, **more):
    return outcome(name, inputs, **more).total


def remarks(result):
    return " ".join(note_text(code, "malaria") for code, applies in result.notes.items() if applies)


def test_pneumonia_in_mali():
    impact = total("pneumonia_ppt", MALI, yll_per_death=30.7)
    per_thousand = [1000 * x for x in (impact.cases_treated, impact.deaths, impact.yll, impact.yld)]
    assert per_thousand == pytest.approx([407.296, 6.740, 206.911, 0.745], abs=5e-4)
    assert 1000 * impact.yld / (0.279 * 0.08) == pytest.approx(33.398, abs=5e-4)


def test_malaria_in_nigeria():
    impact = total("malaria_act", NIGERIA, yll_per_death=31)
    assert [1000 * impact.cases_treated, 1000 * impact.dalys] == pytest.approx([248.246, 67.715], abs=5e-4)
    assert impact.yld == 0


@pytest.mark.parametrize(
    ("adjustments", "factor"),
    [
        ({"older_patient_reduction": 0.44}, 0.56),
        ({"confirmed_share": 1}, 1 / 0.3481),
        ({"incidence_decline": 0.2}, 0.8),
        ({"partial_course_effect": 0.55}, (0.8164 + 0.1836 * 0.55) / 0.8164),
        (
            {"adherence": 0.8, "outside_share": 0.5, "adherence_outside": 0.4, "partial_course_effect": 0.55},
            0.82 / 0.8164,
        ),
    ],
)
def test_psis_adjustments_for_myanmar(adjustments, factor):
    assert 1000 * total("malaria_act", NIGERIA, yll_per_death=31, **adjustments).dalys == pytest.approx(
        67.715 * factor, rel=1e-5
    )


def test_rapid_test_in_nigeria():
    test = total("malaria_rdt", NIGERIA, yll_per_death=31, cap_at_positivity=0)
    assert test.cases_treated / (0.95 * 0.8164 * 0.9195) == pytest.approx(0.334305)
    assert 1000 * test.dalys == pytest.approx(65.03, abs=5e-3)
    together = test.dalys + total("malaria_act", NIGERIA, yll_per_death=31).dalys
    assert 1000 * together == pytest.approx(132.75, abs=5e-3)
    assert 1000 * together * 30.598 / 31 == pytest.approx(131.03, abs=5e-3)


def test_a_test_adds_nothing_where_most_fevers_are_malaria_and_says_so():
    result = outcome("malaria_rdt", NIGERIA, malaria_fever_positivity=0.75)
    assert result.total.dalys == 0
    assert "floored" in remarks(result)


def test_a_test_finds_no_more_cases_than_there_are():
    result = outcome("malaria_rdt", NIGERIA, malaria_fever_positivity=0.01)
    assert result.total.cases_treated == pytest.approx(0.01 * 0.95 * 0.95 * 0.8164 * 0.9195)
    assert "capped" in remarks(result)


def test_predictive_values_from_sensitivity_and_specificity():
    # Of 100 fevers, 50 are malaria: 45 true and 10 false positives, 40 true and 5 false negatives.
    test = total("malaria_rdt", NIGERIA, malaria_fever_positivity=0.5, sensitivity=0.9, specificity=0.8)
    assert test.cases_treated == pytest.approx((45 / 55 - 0.5 - 5 / 45) * 0.95 * 0.95 * 0.8164 * 0.9195)


@pytest.mark.parametrize(
    ("country", "expected"),
    [(CAMBODIA, [0.00108139, 1.54236e-6, 5.03328e-5]), (CAMEROON, [0.00292237, 4.92534e-6, 1.59059e-4])],
)
def test_pur_under_five(country, expected):
    result = outcome("water_pur", country)
    assert [result.total.cases_averted, result.total.deaths, result.total.dalys] == pytest.approx(
        expected, rel=5e-6
    )
    assert result.population == "under five"


@pytest.mark.parametrize(
    ("product", "sachets"), [("water_pur", 1), ("water_aquatabs", 2), ("water_solution", 100)]
)
def test_protected_person_years(product, sachets):
    everyone_ill_once = CAMBODIA | {"diarrhoea_incidence_u5": 1, "diarrhoea_incidence_all": 1}
    assert total(product, everyone_ill_once).cases_averted == pytest.approx(0.0036484 * sachets, rel=1e-5)


def test_older_people_are_all_ages_less_under_five():
    result = outcome("water_pur", CAMEROON, diarrhoea_mortality_all=0.002)
    older = result.strata[1].impact
    assert older.deaths == pytest.approx(0.0036484 * (0.002 - 0.15 * 0.009), rel=1e-5)
    assert older.yll / older.deaths == pytest.approx(10.147, abs=5e-4)  # 12.1 years at 3%
    assert older.cases_averted == 0
    assert result.population == "all ages"
    assert "only deaths" in remarks(result)


def test_older_people_never_count_below_zero():
    assert outcome("water_pur", CAMEROON, diarrhoea_mortality_all=0.0001).strata[1].impact.deaths == 0


def test_one_partner_by_hand():
    group = outcome("male_condom", ONE_PARTNER).strata[0].impact
    assert group.cases_averted == pytest.approx(3.89718e-5, rel=2e-6)
    assert group.cases_averted == pytest.approx((0.00487825 - 0.00271315) / 50 * 0.9, rel=1e-5)
    assert group.dalys / group.cases_averted == pytest.approx(19.138, abs=5e-4)
    assert group.deaths == group.cases_averted


def risk_by_enumeration(contacts, kept):
    """Equation 8, written out the long way."""
    acute = 54 / (12 * 365)
    base = acute * 0.0047 + (1 - acute) * 0.0005
    escape = 1
    for prevalence, partner_sti, circumcised, partners, acts, use in contacts:
        sti = 1 - 0.9 * (1 - partner_sti)
        transmission = 0
        for chance, g in [
            ((1 - sti) * (1 - circumcised), base),
            ((1 - sti) * circumcised, base * 0.4),
            (sti * (1 - circumcised), base * 5),
            (sti * circumcised, base * 5 * 0.4),
        ]:
            covered = acts * use * kept
            transmission += chance * (1 - (1 - g) ** (acts - covered) * (1 - 0.1 * g) ** covered)
        escape *= (1 - prevalence * transmission) ** partners
    return 1 - escape


def test_all_groups_are_total_infections_over_total_condoms():
    infections = condoms = 0
    groups = zip([77.3, 11, 5, 3.7, 2.5], [0, 0.9, 2, 1, 2], [0, 0.1, 0.5, 5, 12], strict=True)
    for share, casual, commercial in groups:
        contacts = [
            (0.1, 0.1, 0.15, 1, 80, 0.02),
            (0.1, 0.1, 0.15, casual, 5, 0.5),
            (0.4, 0.8, 0.3, commercial, 10, 0.75),
        ]
        infections += share * (risk_by_enumeration(contacts, 0.5) - risk_by_enumeration(contacts, 1))
        condoms += share * sum(m * n * use for *_, m, n, use in contacts) / 2
    result = outcome("male_condom", HIV)
    assert result.total.cases_averted == pytest.approx(infections / condoms * 0.9)
    assert sum(stratum.share_of_units for stratum in result.strata) == pytest.approx(1)


def test_sex_workers_prevalence_follows_from_the_odds_ratio_where_it_is_unknown():
    odds = 13.5 * 0.1 / 0.9
    unknown = total("male_condom", HIV, hiv_prevalence_fsw=np.nan)
    assert unknown.dalys == pytest.approx(
        total("male_condom", HIV, hiv_prevalence_fsw=odds / (1 + odds)).dalys
    )


@pytest.mark.parametrize(
    ("dalys", "efficacy", "coverage", "expected"),
    [
        (2289.04473, 0.78, 4614 / 5392, 4594.3789),
        (2289.04473, 0.85833333, 4614 / 5392, 6332.15),
        (1356.40848, 0.633, 0.1157, 107.19),
    ],
)
def test_trachoma_sheet(dalys, efficacy, coverage, expected):
    assert national_impact(dalys=dalys, efficacy=efficacy, coverage=coverage) == pytest.approx(
        expected, abs=0.01
    )


@given(
    st.sampled_from(
        [
            ("pneumonia_ppt", MALI),
            ("malaria_act", NIGERIA),
            ("malaria_rdt", NIGERIA),
            ("water_pur", CAMEROON),
            ("male_condom", HIV),
        ]
    ),
    st.floats(0, 1),
    st.floats(0, 1),
)
def test_more_wastage_never_raises_impact(case, one, other):
    less, more = sorted([one, other])
    assert 0 <= total(*case, wastage=more).dalys <= total(*case, wastage=less).dalys
