"""Condoms against heterosexual HIV transmission (Yang et al. 2013, equation 9)."""

from collections.abc import Mapping, Sequence
from operator import itemgetter

import numpy as np

from averted.models import family_planning
from averted.models.core.daly import Convention, Values
from averted.models.core.impact import Impact, weighted_sum
from averted.models.core.model import Inputs, Model, ModelResult, Need, Stratum, changed, given_or
from averted.models.core.naming import group, named, per_unit
from averted.models.core.reach import Reach
from averted.models.transmission import population, reported
from averted.models.transmission.equations import Contacts, Partners, yearly_risk

_COMMERCIAL = "commercial"


def condoms_used(contacts: Sequence[Contacts], programme_share: Values) -> Values:
    """The programme's condoms that one person uses in a year."""
    used = sum(c.count * c.acts_per_partner * c.condom_use for c in contacts) * programme_share
    return named("Condoms used by one person", used)


def infections_per_condom(
    contacts: Sequence[Contacts],
    *,
    infectivity: Values,
    condom_efficacy: Values,
    programme_share: Values,
    wastage: Values,
) -> Values:
    """Equation 9. Zero for people who use none of the programme's condoms."""
    with group("without the programme"):
        kept = 1 - programme_share
        before = yearly_risk(
            contacts, infectivity=infectivity, condom_efficacy=condom_efficacy, condoms_kept=kept
        )
    after = yearly_risk(contacts, infectivity=infectivity, condom_efficacy=condom_efficacy)
    used = condoms_used(contacts, programme_share)
    result: Values = (before - after) * ((1 - wastage) / np.where(used > 0, used, np.inf))
    return per_unit("Infections averted", result)


def _weights(x: Inputs, types: Mapping[str, Partners]) -> dict[str, Values]:
    """For each kind of partner: its share of the programme's condoms, over its share of all condoms.

    There are none unless the programme gives its share.
    """
    if np.all(np.isnan(x["commercial_share"])):
        return {}
    used: dict[str, list[Values]] = {kind: [] for kind in types}
    for name in population.RISK_GROUPS:
        for each in population.contacts_of(x, name, types):
            with group(f"{name}, {each.kind}"):
                used[each.kind].append(x[f"{name}.population_share"] * condoms_used([each], 1.0))
    usual = named("Commercial share of all condoms", sum(used[_COMMERCIAL]) / sum(map(sum, used.values())))
    own = given_or(x["commercial_share"], usual)
    with np.errstate(divide="ignore", invalid="ignore"):
        commercial = named("Weight of commercial sex", np.where(own == usual, 1.0, own / usual))
        other = named("Weight of other sex", np.where(own == usual, 1.0, (1 - own) / (1 - usual)))
    return {kind: commercial if kind == _COMMERCIAL else other for kind in types}


def _in_one_group(
    x: Inputs, contacts: Sequence[Contacts], weights: Mapping[str, Values], infectivity: Values
) -> tuple[Values, Values]:
    """The infections that one condom averts, and the condoms that one person uses."""

    def of(some: Sequence[Contacts]) -> tuple[Values, Values]:
        averted = infections_per_condom(
            some,
            infectivity=infectivity,
            condom_efficacy=x["efficacy"],
            programme_share=x["programme_share"],
            wastage=x["wastage"],
        )
        return averted, condoms_used(some, x["programme_share"])

    averted, used = of(contacts)
    if not weights:
        return averted, used
    # The other condoms avert what they would if there were no commercial sex, and the commercial ones the rest.
    with group("other partners"):
        other_averted, other_used = of([each for each in contacts if each.kind != _COMMERCIAL])
    weight, extra = weights[_COMMERCIAL], weights["regular"] - weights[_COMMERCIAL]
    reweighted = named("Condoms used, reweighted", weight * used + extra * other_used)
    infections = weight * used * averted + extra * other_used * other_averted
    per_condom = infections / np.where(reweighted > 0, reweighted, np.inf)
    return per_unit("Infections averted, reweighted", per_condom), reweighted


def _condoms(x: Inputs, convention: Convention) -> ModelResult:
    types = population.partner_types(x, circumcised=x["male_circumcision"], male_share=x["male_share"])
    infectivity, infection = population.infectivity(x), population.infection(x, convention)
    averted, used, weights = {}, {}, _weights(x, types)
    for name in population.RISK_GROUPS:
        contacts = population.contacts_of(x, name, types)
        with group(name):
            per_condom, per_person = _in_one_group(x, contacts, weights, infectivity)
            averted[name] = x["behaviour_factor"] * per_condom
            used[name] = x[f"{name}.population_share"] * per_person

    # Weighting each group by the condoms that it uses makes the total: infections averted over condoms used.
    shares = population.shares_of("Condoms used", used)
    strata = [
        Stratum(name, weighted_sum([(averted[name], infection)]), share) for name, share in shares.items()
    ]
    added = x["add_family_planning"] == 1
    if np.any(added):
        with group("family planning"):
            maternal = family_planning.maternal_impact(x, convention)
        parts: dict[str, Values] = {name: np.where(added, part, 0.0) for name, part in vars(maternal).items()}
        strata.append(Stratum("family_planning", Impact(**parts), counted=added))
    return ModelResult(strata, "sexually active adults", {"family_planning_added": added})


def _revised(x: Inputs, convention: Convention) -> ModelResult:
    x, notes = reported.within_bounds(x)
    scale, scale_notes = reported.scale_for_adults(x, x["efficacy"])
    result = _condoms(changed(x, behaviour_factor=x["behaviour_factor"] * scale), convention)
    return result.noting(**notes, **scale_notes)


def _reach(x: Inputs, convention: Convention) -> Reach:
    """A condom's value rests on the mix of acts in which condoms are used. That mix holds until one kind is covered."""
    x, _ = reported.within_bounds(x)
    types = population.partner_types(x, circumcised=x["male_circumcision"], male_share=x["male_share"])
    used: Values = 0.0
    highest_use: Values = 0.0
    weights = _weights(x, types)
    for name, share in population.shares_of_people(x).items():
        contacts = population.contacts_of(x, name, types)
        used = used + share * condoms_used(contacts, 1.0)
        for each in contacts:
            use = each.condom_use * weights.get(each.kind, 1.0)
            highest_use = np.maximum(highest_use, np.where(each.count > 0, use, 0.0))
    adults, infections = reported.adults_and_infections(x, x["efficacy"])
    today, without = (reported.implied_incidence(x, types, efficacy) for efficacy in (x["efficacy"], 0.0))
    deaths = infections * population.infection(x, convention).deaths
    return Reach(
        1 - x["wastage"],
        adults * used / np.where(highest_use > 0, highest_use, np.nan),
        deaths_without=deaths * without / np.where(today > 0, today, np.nan),
    )


_OTHER_NEEDS = (
    population.CIRCUMCISION_NEED,
    Need("maternal_mortality_ratio", required=False, burden=False, required_if="add_family_planning"),
    family_planning.CHILD_MORTALITY,
)

MODEL = Model(
    "hiv",
    "Condoms against heterosexual HIV transmission, in five risk groups.",
    "hiv",
    (*population.NEEDS, *_OTHER_NEEDS),
    _condoms,
    _reach,
    reported.SCALING,
    effect=itemgetter("efficacy"),
    other_outcomes=family_planning.outcomes,
    need="condoms",
    revision={"needs": (*reported.NEEDS, *_OTHER_NEEDS), "calculate": _revised},
)
