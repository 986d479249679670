"""A scenario's burden from incidence, for one age and sex, as the R package DALY builds it."""

from dataclasses import dataclass

import numpy as np

from averted.models.core.coverage import burden_averted
from averted.models.core.daly import Convention, Values, present_years
from averted.models.core.model import Inputs, ScenarioModel, ScenarioResults, years_lost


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


def _incidence(x: Inputs, convention: Convention) -> ScenarioResults:
    cases, deaths = x["population"] * x["incidence"], x["population"] * x["mortality"]
    yll_per_death = years_lost(x, convention)
    treated_weight = x["treated_weight"]
    if np.isnan(treated_weight).all():
        treated_weight = x["untreated_weight"] * (1 - x["yld_averted_share"])

    def burden(treated_share: Values, deaths: Values) -> Burden:
        return yearly_burden(
            cases=cases,
            deaths=deaths,
            age_at_onset=x["age_at_onset"],
            duration=x["duration"],
            treated_share=treated_share,
            treated_weight=treated_weight,
            untreated_weight=x["untreated_weight"],
            yll_per_death=yll_per_death,
            convention=convention,
        )

    baseline = x["baseline_coverage"]
    before = burden(baseline, deaths)
    measures: ScenarioResults = {**vars(before), "dalys": before.yld + before.yll}
    if np.isnan(x["coverage"]).all():
        return measures
    saved = burden_averted(
        burden=deaths,
        efficacy=x["effectiveness"],
        coverage=x["coverage"] - baseline,
        burden_coverage=baseline,
    )
    after = burden(x["coverage"], deaths - saved)
    dalys_after = after.yld + after.yll
    scaled_up = {"deaths_scaled_up": after.deaths, "yld_scaled_up": after.yld, "yll_scaled_up": after.yll}
    return (
        measures
        | scaled_up
        | {"dalys_scaled_up": dalys_after, "dalys_averted": measures["dalys"] - dalys_after}
    )


MODEL = ScenarioModel("incidence", _incidence, ("dalys", "dalys_scaled_up", "dalys_averted"))
