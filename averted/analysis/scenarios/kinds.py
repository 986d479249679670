"""The two kinds of scenario, and how each feeds its model."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from averted.models.core.daly import Convention, Values
from averted.models.core.model import Inputs, years_lost
from averted.models.coverage import burden_averted, scale_up
from averted.models.incidence import Burden, yearly_burden

Measures = dict[str, Values]


@dataclass(frozen=True)
class Kind:
    """Its parameters are in reference/models/<name>.toml."""

    name: str
    calculate: Callable[[Inputs, Convention], Measures]
    """The results of one part of a scenario: a year, or an age and sex."""
    outcomes: tuple[str, ...]
    """The measures whose sensitivity is analysed."""


def _scale_up(x: Inputs, convention: Convention) -> Measures:
    result = scale_up(
        population=x["population"],
        incidence=x["incidence"],
        mortality=x["mortality"],
        baseline_coverage=x["baseline_coverage"],
        coverage=x["coverage"],
        effectiveness=x["effectiveness"],
        wastage=x["wastage"],
        misuse=x["misuse"],
        yll_per_death=years_lost(x, convention),
        yld_per_yll=x["yld_per_yll"],
        yld_averted_share=x["yld_averted_share"],
    )
    return {
        "units": result.units,
        "deaths_averted": result.deaths,
        "dalys_averted": result.dalys,
        "cost": x["cost"],
    }


def _incidence(x: Inputs, convention: Convention) -> Measures:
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
    measures: Measures = {**vars(before), "dalys": before.yld + before.yll}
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


SCALE_UP = Kind("scale_up", _scale_up, ("dalys_averted",))
INCIDENCE = Kind("incidence", _incidence, ("dalys", "dalys_scaled_up", "dalys_averted"))
KINDS = {kind.name: kind for kind in (SCALE_UP, INCIDENCE)}
