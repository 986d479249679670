"""Infections averted by a service that lowers one person's risk for some years."""

import numpy as np

from averted.models.core.daly import Convention, Values
from averted.models.core.impact import Impact
from averted.models.core.model import Inputs, ModelResult, Stratum
from averted.models.core.naming import group, named, per_unit
from averted.models.core.timeframe import discounted_years_in_effect, years_in_effect
from averted.models.transmission import equations, population

Change = tuple[list[equations.Contacts], list[equations.Contacts]]
"""A person's contacts before and after."""


def infections_averted(
    x: Inputs,
    convention: Convention,
    changes: dict[str, Change],
    covers: str,
    scale: Values = 1.0,
    decline: Values = 0.0,
) -> ModelResult:
    """Each yearly risk is a hazard for as long as the service lasts, and nobody is infected twice.

    The hazard is multiplied by `scale`, and falls at the yearly rate `decline`.
    """
    infectivity, infection = population.infectivity(x), population.infection(x, convention)
    shares = population.shares_of_people(x)

    def infections(contacts: list[equations.Contacts]) -> tuple[Values, Values]:
        risk = equations.yearly_risk(contacts, infectivity=infectivity, condom_efficacy=x["condom_efficacy"])
        hazard = named("Hazard", -np.log1p(-risk) * scale)
        years, decay = x["years"], hazard + decline
        chance = named("Chance of infection", hazard * years_in_effect(years, decay))
        return chance, named("Its worth today", hazard * discounted_years_in_effect(years, decay, convention))

    strata = []
    for name, change in changes.items():
        with group(name):
            with group("before"):
                before = infections(change[0])
            after = infections(change[1])
            averted = x["behaviour_factor"] * np.maximum(before[0] - after[0], 0.0)
            worth = per_unit(
                "Infections averted, discounted",
                x["behaviour_factor"] * np.maximum(before[1] - after[1], 0.0),
            )
        impact = Impact(
            cases_averted=averted,
            deaths=averted * infection.deaths,
            yll=worth * infection.yll,
            yld=worth * infection.yld,
        )
        strata.append(Stratum(name, impact, shares[name]))
    return ModelResult(strata, covers)
