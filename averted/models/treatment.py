"""Pre-packaged treatment of an acute illness, as in PSI's pneumonia and malaria DALY briefs."""

from averted.models.core.daly import Values
from averted.models.core.impact import Impact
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


def effective_adherence(
    *, adherence: Values, adherence_outside: Values, outside_share: Values, partial_course_effect: Values
) -> Values:
    """Adherence with PSI's adjustments for Myanmar (AMTR evaluation 2015, section 3), as we read them.

    Fewer courses are completed outside the target area, and a partial course still does some good.
    """
    full_courses = adherence + outside_share * (adherence_outside - adherence)
    return named("Effective adherence", full_courses + (1 - full_courses) * partial_course_effect)
