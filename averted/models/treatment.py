"""Treatment of an acute illness, for any disease, on the pattern of PSI's pneumonia DALY brief."""

from functools import partial
from typing import Any

from averted.models.core.coverage import either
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
from averted.models.core.naming import named, per_unit


def treatment_impact(
    *,
    units_per_episode: Values,
    wastage: Values,
    adherence: Values,
    efficacy: Values,
    diagnostic_specificity: Values,
    case_fatality: Values,
    yll_per_death: Values,
    severe_share: Values = 0.0,
    yld_per_severe_case: Values = 0.0,
) -> Impact:
    """The impact of one unit. `diagnostic_specificity` is the share of those treated who have the disease."""
    episodes_treated = per_unit(
        "Suspected cases treated", (1 - wastage) * adherence * efficacy / units_per_episode
    )
    cases_treated = per_unit("True cases treated", episodes_treated * diagnostic_specificity)
    deaths = per_unit("Deaths averted", cases_treated * case_fatality)
    severe_cases = per_unit("Severe cases treated", cases_treated * severe_share)
    return Impact(
        cases_treated=cases_treated,
        deaths=deaths,
        yll=deaths * yll_per_death,
        yld=severe_cases * yld_per_severe_case,
    )


def combined_efficacy(x: Inputs) -> Values:
    """A second component, such as zinc with rehydration salts, acts on the deaths that the first leaves."""
    return named("Combined efficacy", either([x["efficacy"], given_or(x["added_efficacy"], 0.0)]))


def for_children(impact: Impact, notes: dict[str, Any] | None = None) -> ModelResult:
    """The result of a product that serves only children under five."""
    return ModelResult([Stratum("under_five", impact)], "under five", notes or {})


def _treatment(case_fatality: str, ages: str, x: Inputs, convention: Convention) -> ModelResult:
    per_severe_case = yld_per_episode(x["age_at_death"], x["duration"], x["disability_weight"], convention)
    impact = treatment_impact(
        units_per_episode=x["units_per_episode"],
        wastage=x["wastage"],
        adherence=x["adherence"],
        efficacy=combined_efficacy(x),
        diagnostic_specificity=x["diagnostic_specificity"],
        case_fatality=x[case_fatality],
        yll_per_death=years_lost(x, convention),
        severe_share=x["severe_share"],
        yld_per_severe_case=given_or(per_severe_case, 0.0),
    )
    return ModelResult([Stratum("all", impact)], "all ages") if ages == "all" else for_children(impact)


def treatment_model(disease: str, ages: str) -> Model:
    case_fatality, endemic = f"{disease}_cfr_{'all' if ages == 'all' else 'u5'}", endemic_flag(disease)
    needs = (*([Need(endemic, burden=False)] if endemic else []), Need(case_fatality))
    description = "Treatment of any acute disease, on the pattern of PSI's pneumonia model."
    calculate = partial(_treatment, case_fatality, ages)
    return Model(
        "treatment", description, disease, needs, calculate, endemic, ages=ages, effect=combined_efficacy
    )


MODEL = treatment_model("diarrhoea", "under_five")
