"""From couple-years of protection to pregnancies and deaths averted."""

from averted.models.core.daly import Values
from averted.models.core.naming import per_unit


def pregnancies_averted(*, couple_years: Values, pregnancy_rate: Values, failure_rate: Values) -> Values:
    return per_unit("Pregnancies averted", couple_years * pregnancy_rate * (1 - failure_rate))


def maternal_deaths_averted(
    *, pregnancies: Values, births_per_pregnancy: Values, mortality_ratio: Values
) -> Values:
    """The maternal mortality ratio counts the deaths from all pregnancies, over live births alone."""
    return per_unit("Maternal deaths averted", pregnancies * births_per_pregnancy * mortality_ratio)


def child_deaths_averted(
    *, births: Values, child_mortality: Values, short_interval_share: Values, short_interval_risk: Values
) -> Values:
    """Only the excess deaths of children born too soon after another: a birth averted is not a death averted."""
    excess = short_interval_share * (short_interval_risk - 1)
    return births * child_mortality * excess / (1 + excess)
