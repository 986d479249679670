"""A person's yearly risk of HIV, and the burden of one infection (Yang et al. 2013, equations 6-8 and 10)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from averted.models.core.daly import DAYS_PER_YEAR, Convention, Values, present_years, yll_per_death
from averted.models.core.impact import Impact
from averted.models.core.naming import named

# Keeps the logarithm of an escape probability finite when a transmission is certain.
_ALMOST_CERTAIN = 1 - 1e-12


@dataclass(frozen=True)
class Partners:
    """What the partners of one type (regular, casual or commercial) have in common."""

    hiv_prevalence: Values
    states: Sequence[tuple[Values, Values]]
    """The states of a partnership, each as its probability and its multiplier of per-act infectivity."""


@dataclass(frozen=True)
class Contacts:
    """One person's year with partners of one type."""

    kind: str
    partners: Partners
    count: Values
    acts_per_partner: Values
    condom_use: Values
    """The share of acts with a condom of any brand, the programme's included."""


def mean_infectivity(*, chronic: Values, acute: Values, acute_days: Values, years_infected: Values) -> Values:
    """Per-act infectivity, with the acute stage as a share of the infected partner's time."""
    acute_share = named(
        "Time in the acute stage", np.minimum(acute_days / (DAYS_PER_YEAR * years_infected), 1.0)
    )
    result: Values = acute_share * acute + (1 - acute_share) * chronic
    return named("Infectivity per act", result)


def partnership_states(
    *,
    own_sti: Values,
    partner_sti: Values,
    sti_multiplier: Values,
    circumcised: Values,
    circumcision_efficacy: Values,
) -> list[tuple[Values, Values]]:
    """The four states: with and without an STI in either partner, and circumcision of the one at risk."""
    no_sti = named("Partnerships with no STI", (1 - own_sti) * (1 - partner_sti))
    return [
        (sti_chance * skin_chance, sti_effect * skin_effect)
        for sti_chance, sti_effect in ((no_sti, 1.0), (1 - no_sti, sti_multiplier))
        for skin_chance, skin_effect in ((1 - circumcised, 1.0), (circumcised, 1 - circumcision_efficacy))
        if np.any(skin_chance)
    ]


def prevalence_from_odds_ratio(prevalence: Values, odds_ratio: Values) -> Values:
    """The prevalence in a group whose odds of infection are `odds_ratio` times the population's."""
    return named(
        "Prevalence among sex workers", odds_ratio * prevalence / (1 - prevalence + odds_ratio * prevalence)
    )


def yearly_risk(
    contacts: Sequence[Contacts], *, infectivity: Values, condom_efficacy: Values, condoms_kept: Values = 1.0
) -> Values:
    """Equation 8, with its misplaced bracket corrected: 1 - product over partner types of (1 - p (1 - (1 - g)^n))^m.

    `condoms_kept` scales condom use, to give the risk without the programme's condoms.
    """
    log_escape: Values = 0.0
    for contact in contacts:
        if not np.any(contact.count):
            continue
        covered = named("Acts protected", contact.acts_per_partner * contact.condom_use * condoms_kept)
        transmission = _transmission(contact, infectivity, condom_efficacy, covered)
        infection = np.minimum(contact.partners.hiv_prevalence * transmission, _ALMOST_CERTAIN)
        log_escape = log_escape + contact.count * np.log1p(-infection)
    result: Values = -np.expm1(log_escape)
    return named("Yearly risk", result)


def _transmission(contact: Contacts, infectivity: Values, condom_efficacy: Values, covered: Values) -> Values:
    """1 - (1 - g)^n for a year with an infected partner, averaged over the partnership's states."""
    bare = contact.acts_per_partner - covered
    transmission: Values = 0.0
    for chance, multiplier in contact.partners.states:
        per_act = np.minimum(infectivity * multiplier, _ALMOST_CERTAIN)
        log_safe = bare * np.log1p(-per_act) + covered * np.log1p(-per_act * (1 - condom_efficacy))
        transmission = transmission + chance * -np.expm1(log_safe)
    return named(f"Risk from an infected {contact.kind} partner", transmission)


def infection_burden(
    *,
    age_at_infection: Values,
    years_with_hiv: Values,
    years_with_aids: Values,
    hiv_weight: Values,
    aids_weight: Values,
    convention: Convention,
) -> Impact:
    """Equation 10: what one untreated infection costs, discounted to the day of infection."""
    age_at_aids = age_at_infection + years_with_hiv
    with_hiv = hiv_weight * present_years(age_at_infection, years_with_hiv, convention)
    with_aids = aids_weight * present_years(age_at_aids, years_with_aids, convention, delay=years_with_hiv)
    lost = yll_per_death(age_at_aids + years_with_aids, convention, delay=years_with_hiv + years_with_aids)
    return Impact(
        cases_averted=1.0,
        deaths=1.0,
        yll=lost,
        yld=named("Years of disability per infection", with_hiv + with_aids),
    )
