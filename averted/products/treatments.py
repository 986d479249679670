"""Feeds the treatment model, for pneumonia, malaria and any other disease, and that of the malaria rapid test."""

from dataclasses import replace
from functools import partial

import numpy as np

from averted.models.core.daly import Convention, Values, yld_per_episode
from averted.models.core.impact import Impact
from averted.models.core.model import (
    Inputs,
    Model,
    Need,
    Outcome,
    Stratum,
    endemic_flag,
    given_or,
    years_lost,
)
from averted.models.core.naming import named
from averted.models.package import either
from averted.models.rapid_test import predictive_values, raw_gain, specificity_gain
from averted.models.treatment import effective_adherence, treatment_impact


def _under_five(impact: Impact, notes: dict[str, object] | None = None) -> Outcome:
    return Outcome([Stratum("under_five", impact)], "under five", notes or {})


def _efficacy(x: Inputs) -> Values:
    """A second component, such as zinc with rehydration salts, acts on the deaths that the first leaves."""
    return named("Combined efficacy", either([x["efficacy"], given_or(x["added_efficacy"], 0.0)]))


def _treatment(case_fatality: str, ages: str, x: Inputs, convention: Convention) -> Outcome:
    per_severe_case = yld_per_episode(x["age_at_death"], x["duration"], x["disability_weight"], convention)
    impact = treatment_impact(
        units_per_episode=x["units_per_episode"],
        wastage=x["wastage"],
        adherence=x["adherence"],
        efficacy=_efficacy(x),
        diagnostic_specificity=x["diagnostic_specificity"],
        case_fatality=x[case_fatality],
        yll_per_death=years_lost(x, convention),
        severe_share=x["severe_share"],
        yld_per_severe_case=given_or(per_severe_case, 0.0),
    )
    return Outcome([Stratum("all", impact)], "all ages") if ages == "all" else _under_five(impact)


def treatment_model(disease: str, ages: str) -> Model:
    case_fatality, endemic = f"{disease}_cfr_{'all' if ages == 'all' else 'u5'}", endemic_flag(disease)
    needs = (*([Need(endemic, burden=False)] if endemic else []), Need(case_fatality))
    description = "Treatment of any acute disease, on the pattern of PSI's pneumonia model."
    calculate = partial(_treatment, case_fatality, ages)
    return Model("treatment", description, disease, needs, calculate, endemic, ages=ages, effect=_efficacy)


def _malaria_course(
    x: Inputs, convention: Convention, *, units: Values, wastage: Values, malaria_share: Values
) -> Impact:
    adherence = effective_adherence(
        adherence=x["adherence"],
        adherence_outside=given_or(x["adherence_outside"], x["adherence"]),
        outside_share=x["outside_share"],
        partial_course_effect=x["partial_course_effect"],
    )
    return treatment_impact(
        units_per_episode=units,
        wastage=wastage,
        adherence=adherence,
        efficacy=x["efficacy"],
        diagnostic_specificity=malaria_share,
        case_fatality=x["malaria_cfr_u5"] * (1 - x["older_patient_reduction"]),
        yll_per_death=years_lost(x, convention),
    )


def _positivity(x: Inputs) -> Values:
    """The share of the people treated who have malaria."""
    return given_or(x["confirmed_share"], x["malaria_fever_positivity"]) * (1 - x["incidence_decline"])


def _malaria(x: Inputs, convention: Convention) -> Outcome:
    units, wastage = x["units_per_episode"], x["wastage"]
    return _under_five(
        _malaria_course(x, convention, units=units, wastage=wastage, malaria_share=_positivity(x))
    )


def _malaria_test(x: Inputs, convention: Convention) -> Outcome:
    positivity = _positivity(x)
    ppv, npv = predictive_values(
        sensitivity=x["sensitivity"], specificity=x["specificity"], positivity=positivity
    )
    gain = raw_gain(ppv=given_or(ppv, x["ppv"]), npv=given_or(npv, x["npv"]), positivity=positivity)
    added = specificity_gain(
        gain=gain, positivity=positivity, wastage=x["wastage"], cap_at_positivity=x["cap_at_positivity"]
    )
    # One test serves one episode, however many units its treatment takes.
    impact = _malaria_course(x, convention, units=1.0, wastage=x["treatment_wastage"], malaria_share=added)
    capped = np.logical_and(x["cap_at_positivity"], gain > positivity)
    return _under_five(
        impact,
        {
            "So many fevers are malaria that a test adds nothing: its gain is floored at 0.": gain < 0,
            "The test's gain is capped at the share of fevers that are malaria.": capped,
        },
    )


_MALARIA_NEEDS = (
    Need("malaria_endemic", burden=False),
    Need("malaria_cfr_u5"),
    Need("malaria_fever_positivity", burden=False),
)

PNEUMONIA = replace(
    treatment_model("pneumonia", "under_five"),
    name="pneumonia",
    description="Antibiotic treatment of children's pneumonia.",
)
MALARIA = Model(
    "malaria",
    "Artemisinin-based treatment of children's fevers.",
    "malaria",
    _MALARIA_NEEDS,
    _malaria,
    endemic="malaria_endemic",
    effect=_efficacy,
)
MALARIA_TEST = Model(
    "malaria_test",
    "What a rapid test adds to the treatment that follows it.",
    "malaria",
    _MALARIA_NEEDS,
    _malaria_test,
    endemic="malaria_endemic",
)
