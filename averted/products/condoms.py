"""Feeds the HIV condom model."""

from operator import itemgetter

import numpy as np

from averted.models import hiv
from averted.models.core.daly import Convention, Values
from averted.models.core.impact import Impact, weighted_sum
from averted.models.core.model import Inputs, Model, Need, Outcome, Stratum
from averted.models.core.naming import group
from averted.products import family_planning, sexual_risk


def _condoms(x: Inputs, convention: Convention) -> Outcome:
    types = sexual_risk.partner_types(x, circumcised=x["male_circumcision"], male_share=x["male_share"])
    infectivity, infection = sexual_risk.infectivity(x), sexual_risk.infection(x, convention)
    averted, used = {}, {}
    for name in sexual_risk.RISK_GROUPS:
        contacts = sexual_risk.contacts_of(x, name, types)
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
    shares = sexual_risk.shares_of("Condoms used", used)
    strata = [
        Stratum(name, weighted_sum([(averted[name], infection)]), share) for name, share in shares.items()
    ]
    added = x["add_family_planning"] == 1
    if np.any(added):
        with group("family planning"):
            maternal = family_planning.maternal_impact(x, convention)
        parts: dict[str, Values] = {name: np.where(added, part, 0.0) for name, part in vars(maternal).items()}
        strata.append(Stratum("family_planning", Impact(**parts), counted=added))
    return Outcome(strata, "sexually active adults", {"Family planning is added to the HIV impact.": added})


HIV = Model(
    "hiv",
    "Condoms against heterosexual HIV transmission, in five risk groups.",
    "hiv",
    (
        *sexual_risk.NEEDS,
        sexual_risk.CIRCUMCISION_NEED,
        Need("maternal_mortality_ratio", required=False, burden=False, required_if="add_family_planning"),
        family_planning.CHILD_MORTALITY,
    ),
    _condoms,
    effect=itemgetter("efficacy"),
    other_outcomes=family_planning.outcomes,
)
