"""Prevention of any disease in a population: the macro pattern of Yang et al. (2013). Nets use it."""

from functools import partial

import numpy as np

from averted.models.core.daly import Convention, Values, yld_per_episode
from averted.models.core.impact import Impact
from averted.models.core.model import (
    Inputs,
    Model,
    ModelResult,
    Need,
    Stratum,
    endemic_flag,
    given_or,
    years_lost,
)
from averted.models.core.naming import group, named, per_unit
from averted.models.core.timeframe import discounted_years_in_effect, years_in_effect


def covered_person_years(*, people_per_unit: Values, wastage: Values, use: Values, years: Values) -> Values:
    """Attrition, utilisation and the time frame."""
    return per_unit("Person-years covered", people_per_unit * (1 - wastage) * use * years)


def prevention_impact(
    *, person_years: Values, incidence: Values, mortality: Values, yll_per_death: Values, yld_per_case: Values
) -> Impact:
    """Equations 3-5, for one age group. The rates are those of the cases and deaths that are prevented."""
    cases = per_unit("Cases averted", person_years * incidence)
    deaths = per_unit("Deaths averted", person_years * mortality)
    return Impact(cases_averted=cases, deaths=deaths, yll=deaths * yll_per_death, yld=cases * yld_per_case)


def older_rate(*, all_ages: Values, under_five: Values, share_under_five: Values) -> Values:
    """The rate among people aged five and over: all ages less under five, never below zero."""
    events = np.maximum(all_ages - under_five * share_under_five, 0.0)
    result: Values = events / np.where(share_under_five < 1, 1 - share_under_five, 1.0)
    return named("Rate over five", result)


Rates = dict[str, Values]
"""The keys are `incidence` and `mortality`."""


def age_group_impact(
    x: Inputs,
    convention: Convention,
    person_years: Values,
    rates: Rates,
    prefix: str = "",
    discount: Values = 1.0,
) -> Impact:
    per_case = yld_per_episode(x[f"{prefix}age_at_death"], x["duration"], x["disability_weight"], convention)
    return prevention_impact(
        person_years=person_years,
        incidence=rates["incidence"],
        mortality=rates["mortality"],
        yll_per_death=years_lost(x, convention, prefix) * discount,
        yld_per_case=given_or(per_case, 0.0) * discount,
    )


def older_rates(x: Inputs, disease: str, under_five: Rates) -> Rates:
    """A rate that is unknown for all ages counts as none."""
    share = x["population_share_u5"]
    return {
        name: given_or(
            older_rate(all_ages=x[f"{disease}_{name}_all"], under_five=rate, share_under_five=share), 0.0
        )
        for name, rate in under_five.items()
    }


def _prevention(disease: str, ages: str, x: Inputs, convention: Convention) -> ModelResult:
    decay = named("Yearly rate of loss", given_or(float(np.log(2)) / x["half_life"], 0.0))
    years = named("Years in effect", years_in_effect(x["years"], decay))
    discount = named(
        "Worth of those years today", discounted_years_in_effect(x["years"], decay, convention) / years
    )
    covered = covered_person_years(
        people_per_unit=x["people_per_unit"], wastage=x["wastage"], use=x["use"], years=years
    )

    def stratum(name: str, share: Values, rates: Rates, prefix: str = "") -> Stratum:
        prevented = {
            "incidence": rates["incidence"] * x["effectiveness"],
            "mortality": rates["mortality"] * _effect(x),
        }
        with group(name.replace("_", " ") if ages == "two_strata" else ""):
            return Stratum(
                name, age_group_impact(x, convention, covered * share, prevented, prefix, discount)
            )

    suffix = "all" if ages == "all" else "u5"
    incidence = x[f"{disease}_incidence_{suffix}"]
    notes = {}
    if ages == "two_strata":
        stands_in = np.isnan(incidence) & ~np.isnan(x[f"{disease}_incidence_all"])
        notes["all_ages_incidence"] = stands_in
        incidence = given_or(incidence, x[f"{disease}_incidence_all"])
    notes["deaths_only"] = np.isnan(incidence)
    rates = {"incidence": given_or(incidence, 0.0), "mortality": x[f"{disease}_mortality_{suffix}"]}
    if ages != "two_strata":
        return ModelResult([stratum(ages, 1.0, rates)], "all ages" if ages == "all" else "under five", notes)

    children = given_or(x["share_under_five"], x["population_share_u5"])
    older = stratum("five_and_over", 1 - children, older_rates(x, disease, rates), "five_and_over.")
    return ModelResult([stratum("under_five", children, rates), older], "all ages", notes)


def _effect(x: Inputs) -> Values:
    return given_or(x["mortality_effectiveness"], x["effectiveness"])


def prevention_model(disease: str, ages: str) -> Model:
    suffixes = {"under_five": ["u5"], "all": ["all"], "two_strata": ["u5", "all"]}[ages]
    endemic = endemic_flag(disease)
    needs = [
        *([Need(endemic, burden=False)] if endemic else []),
        *(Need(f"{disease}_mortality_{suffix}") for suffix in suffixes),
        # Incidence differs too much between countries to borrow, and it adds little to the DALYs.
        *(Need(f"{disease}_incidence_{suffix}", required=False, own_only=True) for suffix in suffixes),
        *([Need("population_share_u5", burden=False)] if ages == "two_strata" else []),
    ]
    description = (
        "Prevention of any disease, from burden, effectiveness, attrition, utilisation and time frame."
    )
    calculate = partial(_prevention, disease, ages)
    return Model(
        "prevention", description, disease, tuple(needs), calculate, endemic, ages=ages, effect=_effect
    )


MODEL = prevention_model("malaria", "two_strata")
