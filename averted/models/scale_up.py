"""A scenario in which treatment coverage rises year by year (the AMTR evaluation, 2015)."""

from dataclasses import dataclass

from averted.models.core.coverage import burden_averted
from averted.models.core.daly import Convention, Values
from averted.models.core.model import Inputs, ScenarioModel, ScenarioResults, years_lost


@dataclass(frozen=True)
class ScaleUp:
    """One year of a scale-up."""

    units: Values
    deaths: Values
    dalys: Values


def scale_up(
    *,
    population: Values,
    incidence: Values,
    mortality: Values,
    baseline_coverage: Values,
    coverage: Values,
    effectiveness: Values,
    wastage: Values,
    misuse: Values,
    yll_per_death: Values,
    yld_per_yll: Values,
    yld_averted_share: Values,
) -> ScaleUp:
    """Section 4.1.1 of the AMTR evaluation (2015). `mortality` is that at the baseline coverage."""
    gain = coverage - baseline_coverage
    deaths = burden_averted(
        burden=mortality * population,
        efficacy=effectiveness,
        coverage=gain,
        burden_coverage=baseline_coverage,
    )
    yll = deaths * yll_per_death
    yld = yll * yld_per_yll * yld_averted_share
    units = incidence * (1 + wastage) * (1 + misuse) * gain * population
    return ScaleUp(units=units, deaths=deaths, dalys=yll + yld)


def _scale_up(x: Inputs, convention: Convention) -> ScenarioResults:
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


MODEL = ScenarioModel("scale_up", _scale_up, ("dalys_averted",))
