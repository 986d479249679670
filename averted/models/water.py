"""Household water chlorination (Yang et al. 2013, equations 1 and 2; prevention.py has the rest)."""

from averted.models.core.daly import DAYS_PER_YEAR, Values
from averted.models.core.naming import per_unit


def protected_person_years(
    *, litres_per_unit: Values, litres_per_person_day: Values, effectiveness: Values, wastage: Values
) -> Values:
    """Equations 1 and 2. Household size divides the first and multiplies the second, so it is left out."""
    person_years = per_unit(
        "Person-years of water", litres_per_unit / (litres_per_person_day * DAYS_PER_YEAR)
    )
    return per_unit("Person-years protected", person_years * effectiveness * (1 - wastage))
