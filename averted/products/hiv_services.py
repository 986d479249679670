"""Feeds the HIV transmission model for services that change one person's risk: circumcision, and behaviour change."""

from dataclasses import replace
from operator import itemgetter

import numpy as np

from averted.models import hiv
from averted.models.core.daly import Convention, Values
from averted.models.core.impact import Impact
from averted.models.core.model import Inputs, Model, Outcome, Stratum, given_or
from averted.models.core.naming import group, named, per_unit
from averted.models.core.timeframe import discounted_years_in_effect, years_in_effect
from averted.products import sexual_risk

Change = tuple[list[hiv.Contacts], list[hiv.Contacts]]
"""A person's contacts before and after."""


def _outcome(x: Inputs, convention: Convention, changes: dict[str, Change], population: str) -> Outcome:
    """Each yearly risk is a constant hazard for as long as the service lasts, and nobody is infected twice."""
    infectivity, infection = sexual_risk.infectivity(x), sexual_risk.infection(x, convention)
    shares = sexual_risk.shares_of("People", {name: x[f"{name}.population_share"] for name in changes})

    def infections(contacts: list[hiv.Contacts]) -> tuple[Values, Values]:
        risk = hiv.yearly_risk(contacts, infectivity=infectivity, condom_efficacy=x["condom_efficacy"])
        hazard = named("Hazard", -np.log1p(-risk))
        discounted = hazard * discounted_years_in_effect(x["years"], hazard, convention)
        return named("Chance of infection", hazard * years_in_effect(x["years"], hazard)), named(
            "Its worth today", discounted
        )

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
            cases_averted=averted, deaths=averted, yll=worth * infection.yll, yld=worth * infection.yld
        )
        strata.append(Stratum(name, impact, shares[name]))
    return Outcome(strata, population)


def _circumcision(x: Inputs, convention: Convention) -> Outcome:
    before, after = (sexual_risk.partner_types(x, circumcised=state, male_share=1.0) for state in (0.0, 1.0))
    changes = {
        name: (sexual_risk.contacts_of(x, name, before), sexual_risk.contacts_of(x, name, after))
        for name in sexual_risk.RISK_GROUPS
    }
    return _outcome(x, convention, changes, "men without HIV")


def _behaviour_change(x: Inputs, convention: Convention) -> Outcome:
    types = sexual_risk.partner_types(x, circumcised=x["male_circumcision"], male_share=x["male_share"])

    def changed(name: str, contact: hiv.Contacts) -> hiv.Contacts:
        count, use = contact.count, contact.condom_use
        if contact.kind != "regular":
            count, use = count * (1 - x["partner_reduction"]), use + (1 - use) * x["condom_use_gain"]
        after = f"{name}.{contact.kind}"
        return replace(
            contact,
            count=given_or(x[f"{after}_partners_after"], count),
            condom_use=given_or(x[f"{after}_condom_use_after"], use),
        )

    changes = {}
    for name in sexual_risk.RISK_GROUPS:
        before = sexual_risk.contacts_of(x, name, types)
        changes[name] = (before, [changed(name, contact) for contact in before])
    return _outcome(x, convention, changes, "sexually active adults")


CIRCUMCISION = Model(
    "circumcision",
    "Circumcision of a man without HIV, against his own risk over the years that follow.",
    "hiv",
    sexual_risk.NEEDS,
    _circumcision,
    effect=itemgetter("circumcision_efficacy"),
)
BEHAVIOUR_CHANGE = Model(
    "behaviour_change",
    "One person's HIV risk with their behaviour before a programme reached them, less that after.",
    "hiv",
    (*sexual_risk.NEEDS, sexual_risk.CIRCUMCISION_NEED),
    _behaviour_change,
    effect=itemgetter("condom_efficacy"),
)
