"""Artemisinin-based treatment of children's fevers (PSI's malaria DALY brief)."""

from averted.models.core.daly import Convention, Values
from averted.models.core.impact import Impact
from averted.models.core.model import Inputs, Model, ModelResult, Need, given_or, years_lost
from averted.models.core.naming import named

from .treatment import combined_efficacy, for_children, treatment_impact


def effective_adherence(
    *, adherence: Values, adherence_outside: Values, outside_share: Values, partial_course_effect: Values
) -> Values:
    """Adherence with PSI's adjustments for Myanmar (AMTR evaluation 2015, section 3), as we read them.

    Fewer courses are completed outside the target area, and a partial course still does some good.
    """
    full_courses = adherence + outside_share * (adherence_outside - adherence)
    return named("Effective adherence", full_courses + (1 - full_courses) * partial_course_effect)


def course_impact(
    x: Inputs, convention: Convention, *, units: Values, wastage: Values, with_malaria: Values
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
        diagnostic_specificity=with_malaria,
        case_fatality=x["malaria_cfr_u5"] * (1 - x["older_patient_reduction"]),
        yll_per_death=years_lost(x, convention),
    )


def malaria_share(x: Inputs) -> Values:
    """The share of the people treated who have malaria."""
    return given_or(x["confirmed_share"], x["malaria_fever_positivity"]) * (1 - x["incidence_decline"])


def _malaria(x: Inputs, convention: Convention) -> ModelResult:
    units, wastage = x["units_per_episode"], x["wastage"]
    return for_children(
        course_impact(x, convention, units=units, wastage=wastage, with_malaria=malaria_share(x))
    )


NEEDS = (
    Need("malaria_endemic", burden=False),
    Need("malaria_cfr_u5"),
    Need("malaria_fever_positivity", burden=False),
)


MODEL = Model(
    "malaria",
    "Artemisinin-based treatment of children's fevers.",
    "malaria",
    NEEDS,
    _malaria,
    endemic="malaria_endemic",
    effect=combined_efficacy,
)
