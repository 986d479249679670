"""Feeds the water chlorination model."""

import numpy as np

from ..models.daly import Convention, Values, yld_per_episode
from ..models.impact import Impact
from ..models.naming import group
from ..models.water import older_rate, prevention_impact, protected_person_years
from .model import Inputs, Model, Need, Outcome, Stratum, given_or, years_lost


def _water(x: Inputs, convention: Convention) -> Outcome:
    protected = protected_person_years(
        litres_per_unit=x["litres_per_unit"],
        litres_per_person_day=x["litres_per_person_day"],
        effectiveness=x["effectiveness"],
        wastage=x["wastage"],
    )
    share_u5 = x["population_share_u5"]

    def ages(prefix: str, share: Values, incidence: Values, mortality: Values) -> Impact:
        age = x[f"{prefix}age_at_death"]
        return prevention_impact(
            person_years=protected * share,
            incidence=incidence,
            mortality=mortality,
            yll_per_death=years_lost(x, convention, prefix),
            yld_per_case=yld_per_episode(age, x["duration"], x["disability_weight"], convention),
        )

    def older(rate: str) -> Values:
        all_ages, under_five = x[f"diarrhoea_{rate}_all"], x[f"diarrhoea_{rate}_u5"]
        return given_or(older_rate(all_ages=all_ages, under_five=under_five, share_under_five=share_u5), 0.0)

    with group("under five"):
        children = ages("", share_u5, x["diarrhoea_incidence_u5"], x["diarrhoea_mortality_u5"])
    with group("five and over"):
        others = ages("five_and_over.", 1 - share_u5, older("incidence"), older("mortality"))
    cases_known, deaths_known = (
        ~np.isnan(x["diarrhoea_incidence_all"]),
        ~np.isnan(x["diarrhoea_mortality_all"]),
    )
    reaches_older = cases_known | deaths_known
    return Outcome(
        [Stratum("under_five", children), Stratum("five_and_over", others, counted=reaches_older)],
        np.where(reaches_older, "all ages", "under five"),
        {
            "Over five, only deaths are counted: all-age incidence is unknown.": deaths_known & ~cases_known,
            "Over five, only cases are counted: all-age mortality is unknown.": cases_known & ~deaths_known,
        },
    )


WATER = Model(
    "water",
    "Household water chlorination against diarrhoea, under five and older.",
    "diarrhoea",
    (
        Need("diarrhoea_incidence_u5"),
        Need("diarrhoea_mortality_u5"),
        Need("population_share_u5", burden=False),
        Need("diarrhoea_incidence_all", required=False),
        Need("diarrhoea_mortality_all", required=False),
    ),
    _water,
)
