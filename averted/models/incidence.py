"""The incidence-based DALY of one age and sex, as the R package DALY builds it."""

from dataclasses import dataclass

from averted.models.core.daly import Convention, Values, present_years


@dataclass(frozen=True)
class Burden:
    cases: Values
    deaths: Values
    yld: Values
    yll: Values


def yearly_burden(
    *,
    cases: Values,
    deaths: Values,
    age_at_onset: Values,
    duration: Values,
    treated_share: Values,
    treated_weight: Values,
    untreated_weight: Values,
    yll_per_death: Values,
    convention: Convention,
) -> Burden:
    """What one year's new cases and deaths cost, over all the years that they last."""
    weight = untreated_weight + treated_share * (treated_weight - untreated_weight)
    yld = cases * weight * present_years(age_at_onset, duration, convention)
    return Burden(cases=cases, deaths=deaths, yld=yld, yll=deaths * yll_per_death)
