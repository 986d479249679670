"""Burden averted by treatment coverage: Global Health Impact's score and the Myanmar scale-up model."""

from dataclasses import dataclass

import numpy as np

from averted.models.core.daly import Values
from averted.models.core.naming import named


def burden_averted(*, burden: Values, efficacy: Values, coverage: Values, burden_coverage: Values) -> Values:
    """Burden x e x coverage / (1 - e x the coverage at which that burden was measured).

    Infinite or undefined where efficacy and `burden_coverage` are both 1, since no burden could remain.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        result: Values = np.divide(burden * efficacy * coverage, 1 - efficacy * burden_coverage)
    return result


def national_impact(*, dalys: Values, efficacy: Values, coverage: Values, prevalence: Values = 1.0) -> Values:
    """Global Health Impact's D e c / (1 - e c) x p. Its own figures leave the prevalence p out."""
    averted = burden_averted(burden=dalys, efficacy=efficacy, coverage=coverage, burden_coverage=coverage)
    return named("DALYs averted in the whole country", averted * prevalence)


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
