"""Tuberculosis treatment: susceptible, exposed, infectious and recovered, by HIV status (Yang et al. 2013).

The paper names the stages and gives no equations, so these are ours. Each HIV group is in a steady state under
one force of infection, and nobody moves between the groups.
"""

from dataclasses import dataclass

import numpy as np

from averted.models.core.daly import Convention, Values, present_years
from averted.models.core.impact import Impact
from averted.models.core.model import Inputs, Model, ModelResult, Need, Stratum, years_lost
from averted.models.core.naming import group, named, per_unit, solved

_SOLVER_STEPS = 5
_LEAST_INCIDENCE = 1e-8


@dataclass(frozen=True)
class Course:
    """The natural history of one HIV group. Rates are per year."""

    fast_share: Values
    reactivation: Values
    other_deaths: Values
    protection: Values
    relapse: Values
    fatality: Values
    """The chance that a case dies, treated or not, at today's case detection."""
    years_infectious: Values
    """The mean over treated and untreated cases, at today's case detection."""


@dataclass(frozen=True)
class Equilibrium:
    incidence: Values
    fast_cases_per_contact: Values
    """The chance that an infectious contact with anyone in the group soon makes a case."""


def equilibrium(force: Values, course: Course) -> Equilibrium:
    """Each stage's size where its inflow equals its outflow, for one birth a year."""
    fast_again = course.fast_share * (1 - course.protection)
    reinfection = force * fast_again
    susceptible = 1 / (force + course.other_deaths)
    leaves_exposed = course.reactivation + reinfection
    exposed = (1 - course.fast_share) * force * susceptible / (course.other_deaths + leaves_exposed)
    first_cases = course.fast_share * force * susceptible + leaves_exposed * exposed

    leaves_recovered = course.relapse + reinfection
    years_recovered = (1 - course.fatality) / (course.other_deaths + leaves_recovered)
    cases = first_cases / (1 - years_recovered * leaves_recovered)
    infectious, recovered = cases * course.years_infectious, cases * years_recovered

    people = susceptible + exposed + infectious + recovered
    fast = course.fast_share * susceptible + fast_again * (exposed + recovered)
    return Equilibrium(cases / people, fast / people)


def matched_force(*, incidence: Values, hiv_share: Values, negative: Course, positive: Course) -> Values:
    """The force of infection that gives both this incidence and this share of cases with HIV.

    Each group's size follows from its cases, and the two sizes must add up to everyone. The secant method on
    logarithms gets there in a few steps, since incidence is nearly a power of the force.
    """
    target = np.maximum(incidence, _LEAST_INCIDENCE)

    def log_people(log_force: Values) -> Values:
        force = np.exp(log_force)
        per_case = (1 - hiv_share) / equilibrium(force, negative).incidence + hiv_share / equilibrium(
            force, positive
        ).incidence
        result: Values = np.log(target * per_case)
        return result

    guess: Values = np.log(target / negative.fast_share)
    error = log_people(guess)
    move = error
    for _ in range(_SOLVER_STEPS - 1):
        guess = guess + move
        previous, error = error, log_people(guess)
        change = previous - error
        move = move * error / np.where(change != 0, change, np.inf)
    force: Values = np.exp(guess + move)
    return force


def cases_per_infectious_year(
    *, incidence: Values, hiv_share: Values, negative: Course, positive: Course
) -> Values:
    """The fast-progressing cases that one person causes in a year of being infectious."""
    force = matched_force(incidence=incidence, hiv_share=hiv_share, negative=negative, positive=positive)
    years_infectious = (1 - hiv_share) * negative.years_infectious + hiv_share * positive.years_infectious
    # Contacts are the force over the infectious, and each group's size is its cases over its incidence.
    # Total incidence is in both, and cancels.
    without, with_hiv = equilibrium(force, negative), equilibrium(force, positive)
    fast = (1 - hiv_share) * without.fast_cases_per_contact / without.incidence
    fast = fast + hiv_share * with_hiv.fast_cases_per_contact / with_hiv.incidence
    return force * fast / years_infectious


def mixed(label: str, share: Values, with_it: Values, without_it: Values) -> Values:
    """The mean over those who have something (HIV, or treatment) and those who do not."""
    return named(label, share * with_it + (1 - share) * without_it)


_GROUPS = ("hiv_negative", "hiv_positive")
_GROUP_PARAMETERS = (
    "fast_share",
    "reactivation",
    "other_deaths",
    "fatality_untreated",
    "fatality_treated",
    "years_untreated",
    "years_treated",
)
_TRANSMISSION_INPUTS = (
    "tb_incidence",
    "tb_hiv_share",
    "tb_case_detection",
    "protection",
    "relapse",
    *(f"{name}.{part}" for name in _GROUPS for part in _GROUP_PARAMETERS),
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


def _tuberculosis(x: Inputs, convention: Convention) -> ModelResult:
    hiv_share = x["tb_hiv_share"]
    negative, positive = (_course(x, name) for name in _GROUPS)
    fatality = mixed("Fatality of a new case", hiv_share, positive.fatality, negative.fatality)
    years_ill = mixed(
        "Years ill of a new case", hiv_share, positive.years_infectious, negative.years_infectious
    )
    spread = solved(
        "Cases caused in an infectious year", _spread, **{name: x[name] for name in _TRANSMISSION_INPUTS}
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
    return ModelResult(strata, "adults with tuberculosis")


MODEL = Model(
    "tuberculosis",
    "Tuberculosis treatment by HIV status, matched to WHO's estimates, against no treatment.",
    "tb",
    (Need("tb_incidence"), Need("tb_hiv_share", burden=False), Need("tb_case_detection", burden=False)),
    _tuberculosis,
)
