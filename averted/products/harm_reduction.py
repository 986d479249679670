"""Feeds the models for people who inject drugs: clean needles, and naloxone."""

from operator import itemgetter

from averted.models import hiv
from averted.models.core.daly import Convention
from averted.models.core.impact import Impact, weighted_sum
from averted.models.core.model import Inputs, Model, Need, Outcome, Stratum, years_lost
from averted.models.core.naming import group, per_unit
from averted.products import sexual_risk


def _needles(x: Inputs, convention: Convention) -> Outcome:
    """Equation 7, with shared injections as the acts. A clean needle gives full protection."""
    partners = hiv.Partners(x["hiv_prevalence_pwid"] * sexual_risk.infectious_share(x), [(1.0, 1.0)])
    shared = x["shared_injections"] / x["sharing_partners"]
    contacts = [hiv.Contacts("injecting", partners, x["sharing_partners"], shared, x["sharing_reduction"])]
    with group("without the programme"):
        before = hiv.yearly_risk(
            contacts, infectivity=x["injection_risk"], condom_efficacy=1.0, condoms_kept=0.0
        )
    after = hiv.yearly_risk(contacts, infectivity=x["injection_risk"], condom_efficacy=1.0)
    averted = per_unit("Infections averted", (before - after) * (1 - x["wastage"]) / x["needles_per_person"])
    impact = weighted_sum([(averted, sexual_risk.infection(x, convention))])
    return Outcome([Stratum("all", impact)], "people who inject drugs")


def _naloxone(x: Inputs, convention: Convention) -> Outcome:
    deaths = per_unit("Deaths averted", (1 - x["wastage"]) / x["kits_per_death"])
    return Outcome(
        [Stratum("all", Impact(deaths=deaths, yll=deaths * years_lost(x, convention)))],
        "people who use heroin",
    )


NEEDLES = Model(
    "needles",
    "Clean needles against HIV transmission by injection.",
    "hiv",
    (Need("hiv_prevalence_pwid"), sexual_risk.ART_NEED),
    _needles,
    effect=itemgetter("sharing_reduction"),
)
NALOXONE = Model(
    "naloxone",
    "Naloxone against overdose deaths.",
    "overdose",
    (),
    _naloxone,
    burden_parameters=("kits_per_death",),
)
