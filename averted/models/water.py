"""Household water chlorination (Yang et al. 2013, equations 1-5)."""

import numpy as np

from .daly import DAYS_PER_YEAR, Values
from .impact import Impact
from .naming import named, per_unit


def protected_person_years(
    *, litres_per_unit: Values, litres_per_person_day: Values, effectiveness: Values, wastage: Values
) -> Values:
    """Equations 1 and 2. Household size divides the first and multiplies the second, so it is left out."""
    person_years = per_unit(
        "Person-years of water", litres_per_unit / (litres_per_person_day * DAYS_PER_YEAR)
    )
    return per_unit("Person-years protected", person_years * effectiveness * (1 - wastage))


def prevention_impact(
    *, person_years: Values, incidence: Values, mortality: Values, yll_per_death: Values, yld_per_case: Values
) -> Impact:
    """Equations 3-5, for the protected person-years of one age group."""
    cases = per_unit("Cases averted", person_years * incidence)
    deaths = per_unit("Deaths averted", person_years * mortality)
    return Impact(cases_averted=cases, deaths=deaths, yll=deaths * yll_per_death, yld=cases * yld_per_case)


def older_rate(*, all_ages: Values, under_five: Values, share_under_five: Values) -> Values:
    """The rate among people aged five and over: all ages less under five, never below zero."""
    events = np.maximum(all_ages - under_five * share_under_five, 0.0)
    result: Values = events / np.where(share_under_five < 1, 1 - share_under_five, 1.0)
    return named("Rate over five", result)
