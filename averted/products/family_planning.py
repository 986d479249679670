"""Feeds the family planning model."""

import numpy as np

from averted.models import family_planning
from averted.models.core.daly import Convention, Values
from averted.models.core.impact import Impact
from averted.models.core.model import Inputs, Model, Need, Outcome, Stratum, years_lost
from averted.models.core.naming import named
from averted.models.core.timeframe import discounted_years_in_effect

CHILD_MORTALITY = Need("child_mortality", required=False, burden=False, own_only=True)


def _pregnancies(x: Inputs) -> Values:
    return family_planning.pregnancies_averted(
        couple_years=x["cyp_per_unit"], pregnancy_rate=x["pregnancy_rate"], failure_rate=x["failure_rate"]
    )


def maternal_impact(x: Inputs, convention: Convention) -> Impact:
    deaths = family_planning.maternal_deaths_averted(
        pregnancies=_pregnancies(x),
        births_per_pregnancy=x["births_per_pregnancy"],
        mortality_ratio=x["maternal_mortality_ratio"],
    )
    years = x["cyp_per_unit"]
    discount = np.where(years > 1, discounted_years_in_effect(years, 0.0, convention) / years, 1.0)
    lost = years_lost(x, convention, "maternal_") * named("Worth of those years today", discount)
    return Impact(deaths=deaths, yll=deaths * lost)


def outcomes(x: Inputs, convention: Convention) -> dict[str, Values]:
    pregnancies, maternal = _pregnancies(x), maternal_impact(x, convention)
    return {
        "couple_years_of_protection": x["cyp_per_unit"],
        "pregnancies_averted": pregnancies,
        "maternal_deaths_averted": maternal.deaths,
        "maternal_dalys_averted": maternal.dalys,
        "child_deaths_averted": family_planning.child_deaths_averted(
            births=pregnancies * x["births_per_pregnancy"],
            child_mortality=x["child_mortality"],
            short_interval_share=x["short_interval_share"],
            short_interval_risk=x["short_interval_risk"],
        ),
    }


FAMILY_PLANNING = Model(
    "family_planning",
    "Contraception: the maternal deaths of the pregnancies that it averts.",
    "maternal",
    (Need("maternal_mortality_ratio"), CHILD_MORTALITY),
    lambda x, convention: Outcome(
        [Stratum("all", maternal_impact(x, convention))], "women of reproductive age"
    ),
    effect=lambda x: 1 - x["failure_rate"],
    other_outcomes=outcomes,
)
