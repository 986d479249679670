"""Prevention at the level of the population: the macro pattern of Yang et al. (2013)."""

import numpy as np

from averted.models.core.daly import Values
from averted.models.core.impact import Impact
from averted.models.core.naming import named, per_unit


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
