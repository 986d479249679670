"""Feeds the tuberculosis model: what one completed course does for the patient, and for those they would infect."""

import numpy as np

from averted.models.core.daly import Convention, Values, present_years
from averted.models.core.impact import Impact
from averted.models.core.model import Inputs, Model, Need, Outcome, Stratum, years_lost
from averted.models.core.naming import group, named, per_unit, solved
from averted.models.tuberculosis import Course, cases_per_infectious_year, mixed

_GROUPS = ("hiv_negative", "hiv_positive")
_OF_A_GROUP = (
    "fast_share",
    "reactivation",
    "other_deaths",
    "fatality_untreated",
    "fatality_treated",
    "years_untreated",
    "years_treated",
)
_TRANSMISSION = (
    "tb_incidence",
    "tb_hiv_share",
    "tb_case_detection",
    "protection",
    "relapse",
    *(f"{name}.{part}" for name in _GROUPS for part in _OF_A_GROUP),
)


def _course(x: Inputs, name: str) -> Course:
    detected = x["tb_case_detection"]
    with group(name):
        return Course(
            fast_share=x[f"{name}.fast_share"],
            reactivation=x[f"{name}.reactivation"],
            other_deaths=x[f"{name}.other_deaths"],
            protection=x["protection"],
            relapse=x["relapse"],
            fatality=mixed(
                "Fatality today", detected, x[f"{name}.fatality_treated"], x[f"{name}.fatality_untreated"]
            ),
            years_infectious=mixed(
                "Years ill today", detected, x[f"{name}.years_treated"], x[f"{name}.years_untreated"]
            ),
        )


def _spread(**x: Values) -> Values:
    negative, positive = (_course(x, name) for name in _GROUPS)
    return cases_per_infectious_year(
        incidence=x["tb_incidence"], hiv_share=x["tb_hiv_share"], negative=negative, positive=positive
    )


def _tuberculosis(x: Inputs, convention: Convention) -> Outcome:
    hiv_share = x["tb_hiv_share"]
    negative, positive = (_course(x, name) for name in _GROUPS)
    fatality = mixed("Fatality of a new case", hiv_share, positive.fatality, negative.fatality)
    years_ill = mixed(
        "Years ill of a new case", hiv_share, positive.years_infectious, negative.years_infectious
    )
    spread = solved(
        "Cases caused in an infectious year", _spread, **{name: x[name] for name in _TRANSMISSION}
    )
    years_per_death = years_lost(x, convention)

    def disability(years: Values) -> Values:
        return named(
            "Years of disability",
            x["disability_weight"] * present_years(x["age_at_death"], years, convention),
        )

    strata = []
    for name, share in zip(_GROUPS, (1 - hiv_share, hiv_share), strict=True):
        with group(name):
            saved = np.maximum(x[f"{name}.fatality_untreated"] - x[f"{name}.fatality_treated"], 0.0)
            shorter = named(
                "Years less ill", np.maximum(x[f"{name}.years_untreated"] - x[f"{name}.years_treated"], 0.0)
            )
            patients = per_unit("Patients treated", 1 - x["wastage"])
            cases = per_unit("Further cases averted", patients * shorter * spread * x["count_transmission"])
            deaths = per_unit("Deaths averted", patients * saved + cases * fatality)
            yld = patients * disability(shorter) + cases * disability(years_ill)
        impact = Impact(
            cases_averted=cases, cases_treated=patients, deaths=deaths, yll=deaths * years_per_death, yld=yld
        )
        strata.append(Stratum(name, impact, share))
    return Outcome(strata, "adults with tuberculosis")


TUBERCULOSIS = Model(
    "tuberculosis",
    "Tuberculosis treatment by HIV status, matched to WHO's estimates, against no treatment.",
    "tb",
    (Need("tb_incidence"), Need("tb_hiv_share", burden=False), Need("tb_case_detection", burden=False)),
    _tuberculosis,
)
