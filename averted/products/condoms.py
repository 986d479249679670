"""Feeds the HIV condom model."""

from dataclasses import replace

import numpy as np

from ..models import hiv
from ..models.daly import Convention, Values
from ..models.impact import weighted_sum
from ..models.naming import group, named
from .model import Inputs, Model, Need, Outcome, Stratum, given_or

RISK_GROUPS = ("partners_1", "partners_2", "partners_3_4", "partners_5_9", "partners_10_plus")


def _partner_types(x: Inputs) -> dict[str, hiv.Partners]:
    def partners(prevalence: Values, sti: Values, circumcised: Values) -> hiv.Partners:
        states = hiv.partnership_states(
            own_sti=x["sti_prevalence_adult"],
            partner_sti=sti,
            sti_multiplier=x["sti_multiplier"],
            circumcised=circumcised,
            circumcision_efficacy=x["circumcision_efficacy"],
        )
        return hiv.Partners(prevalence, states)

    adults = x["hiv_prevalence_adult"]
    sex_workers = given_or(
        x["hiv_prevalence_fsw"], hiv.prevalence_from_odds_ratio(adults, x["fsw_odds_ratio"])
    )
    general = partners(adults, x["sti_prevalence_adult"], x["male_circumcision"] * x["male_share"])
    # Commercial partners are female sex workers, so the person at risk is a man.
    commercial = partners(sex_workers, x["sti_prevalence_fsw"], x["male_circumcision"])
    return {"regular": general, "casual": general, "commercial": commercial}


def _condoms(x: Inputs, convention: Convention) -> Outcome:
    infectivity = hiv.mean_infectivity(
        chronic=x["infectivity"],
        acute=x["acute_infectivity"],
        acute_days=x["acute_days"],
        years_infected=x["years_with_hiv"] + x["years_with_aids"],
    )
    infection = hiv.infection_burden(
        age_at_infection=x["age_at_infection"],
        years_with_hiv=x["years_with_hiv"],
        years_with_aids=x["years_with_aids"],
        hiv_weight=x["hiv_weight"],
        aids_weight=x["aids_weight"],
        convention=convention,
    )
    infection = replace(infection, yll=given_or(x["yll_per_death"], infection.yll))
    partner_types = _partner_types(x)

    averted, used = {}, {}
    for name in RISK_GROUPS:
        contacts = [
            hiv.Contacts(
                kind, partners, *(x[f"{name}.{kind}_{part}"] for part in ("partners", "acts", "condom_use"))
            )
            for kind, partners in partner_types.items()
        ]
        with group(name):
            averted[name] = x["behaviour_factor"] * hiv.infections_per_condom(
                contacts,
                infectivity=infectivity,
                condom_efficacy=x["efficacy"],
                programme_share=x["programme_share"],
                wastage=x["wastage"],
            )
            used[name] = x[f"{name}.population_share"] * hiv.condoms_used(contacts, x["programme_share"])

    # Weighting each group by the condoms that it uses makes the total: infections averted over condoms used.
    all_used = named("Condoms used per adult", sum(used.values()))
    all_used = np.where(all_used > 0, all_used, np.nan)
    strata = []
    for name in RISK_GROUPS:
        with group(name):
            share = named("Share of the condoms", used[name] / all_used)
        strata.append(Stratum(name, weighted_sum([(averted[name], infection)]), share))
    return Outcome(strata, "sexually active adults")


HIV = Model(
    "hiv",
    "Condoms against heterosexual HIV transmission, in five risk groups.",
    "hiv",
    (
        Need("hiv_prevalence_adult"),
        Need("hiv_prevalence_fsw", required=False, burden=False),
        Need("sti_prevalence_adult", burden=False),
        Need("sti_prevalence_fsw", burden=False),
        Need("male_circumcision", burden=False),
    ),
    _condoms,
)
