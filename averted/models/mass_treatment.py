"""Mass drug administration, by Global Health Impact's formula."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from averted.language.messages import message
from averted.models.core.coverage import burden_averted
from averted.models.core.daly import Convention, Values
from averted.models.core.impact import Impact
from averted.models.core.model import Inputs, Model, ModelResult, Need, Stratum, given_or, head_count
from averted.models.core.naming import group, named
from averted.models.core.reach import NATIONAL, Reach
from averted.reference.indicators import WORMS


def national_impact(
    *,
    dalys: Values,
    efficacy: Values,
    coverage: Values,
    prevalence: Values = 1.0,
    burden_coverage: Values = np.nan,
) -> Values:
    """Global Health Impact's D e c / (1 - e c) x p. Its own figures leave the prevalence p out.

    If the burden is from other years than the coverage, the divisor takes their `burden_coverage`.
    """
    then = given_or(burden_coverage, coverage)
    averted = burden_averted(burden=dalys, efficacy=efficacy, coverage=coverage, burden_coverage=then)
    return named("DALYs averted in the whole country", averted * prevalence)


BORROWED_INPUT = "dalys_per_person_treated"
"""Stands in for the burden inputs where a country has no treatment report of its own."""

# Some thirty times the median across countries and diseases. A result above it gets a note.
_DOUBTFUL_DALYS = 0.05
_FEWEST_TREATED = 10_000

_HELMINTHS, _FILARIASIS = "soil_transmitted_helminths", "lymphatic_filariasis"
_DRUGS = {
    "trachoma": message("azithromycin"),
    "onchocerciasis": message("ivermectin"),
    "schistosomiasis": message("praziquantel"),
    _HELMINTHS: message("albendazole or mebendazole"),
}


@dataclass(frozen=True)
class Regimen:
    drug: Any
    targets: dict[str, tuple[Values, Values]]
    """The DALYs of each infection that it treats, and its efficacy against that one."""


def regimen(disease: str, x: Inputs) -> Regimen:
    if disease == _FILARIASIS:
        # DEC is given only where onchocerciasis is known to be absent.
        dec = x["onchocerciasis_endemic"] == 0
        efficacy = np.where(dec, x["efficacy_with_dec"], x["efficacy_with_ivermectin"])
        drug = np.where(dec, message("DEC + albendazole"), message("ivermectin + albendazole"))
        return Regimen(drug, {disease: (x[f"{disease}_dalys"], efficacy)})
    return Regimen(
        _DRUGS[disease], {name: (x[f"{name}_dalys"], x[f"{name}_efficacy"]) for name in _infections(disease)}
    )


def _infections(disease: str) -> tuple[str, ...]:
    return WORMS if disease == _HELMINTHS else (disease,)


def national_dalys(disease: str, x: Inputs) -> Values:
    """DALYs averted by all of a country's treatment in a year."""
    prevalence = np.where(x["multiply_by_prevalence"] == 1, x[f"{disease}_prevalence"], 1.0)
    total: Values = 0.0
    for name, (dalys, efficacy) in regimen(disease, x).targets.items():
        with group("" if name == disease else name):
            total = total + national_impact(
                dalys=dalys * given_or(x["share_of_burden"], 1.0),
                efficacy=efficacy,
                coverage=x[f"{disease}_coverage"],
                prevalence=prevalence,
                burden_coverage=x[f"{name}_burden_coverage"],
            )
    return total


def _per_person(disease: str, x: Inputs, convention: Convention) -> ModelResult:
    treated = x[f"{disease}_treated"]
    own = national_dalys(disease, x) / np.where(treated > 0, treated, np.nan)
    # The burden comes already valued, so the project's convention does not apply. It is nearly all disability.
    per_person = given_or(x[BORROWED_INPUT], own)
    return ModelResult(
        [Stratum("all", Impact(yld=per_person))],
        "all ages",
        {"very_high_per_treatment": per_person > _DOUBTFUL_DALYS},
    )


def _reach(disease: str, x: Inputs, convention: Convention) -> Reach:
    """The need is that of the country's report, or the people that it treated if they are more; else everybody."""
    coverage = x[f"{disease}_coverage"]
    need = x[f"{disease}_treated"] / np.where(coverage > 0, coverage, np.nan)
    return Reach(1.0, given_or(need, x["population"]), given_or(coverage, 0.0), need_is_known=~np.isnan(need))


def is_sound_report(treated: Values, per_person: Values) -> Any:
    """Under the revised approach, a country whose report is not borrows its impact per person."""
    return np.logical_and(treated >= _FEWEST_TREATED, per_person <= _DOUBTFUL_DALYS)


def per_person_model(name: str, description: str, disease: str, *more: Need) -> Model:
    needs = (
        Need(f"{disease}_endemic", burden=False),
        *(Need(f"{infection}_dalys") for infection in _infections(disease)),
        Need(f"{disease}_coverage"),
        Need(f"{disease}_treated", burden=False),
        *more,
    )
    return Model(
        name,
        description,
        disease,
        needs,
        partial(_per_person, disease),
        partial(_reach, disease),
        NATIONAL,
        endemic=f"{disease}_endemic",
        mass_treatment=True,
        need=f"{disease.replace('_', ' ')} mass treatment",
        revision={"needs": (*needs, *head_count("population"))},
    )


def mass_treatment_model(disease: str) -> Model:
    more = [Need("onchocerciasis_endemic", required=False, burden=False)] if disease == _FILARIASIS else []
    return per_person_model(
        "mass_treatment", "Mass treatment of worm infections, per person treated.", disease, *more
    )


MODEL = mass_treatment_model("onchocerciasis")
