"""Protection that lasts for years. All of it is booked in the year of distribution (Yang et al. 2013)."""

import numpy as np

from .daly import Convention, Values


def years_in_effect(years: Values, decay: Values) -> Values:
    """The years that something lasts on average, if it is lost at the rate `decay` and ends after `years`."""
    is_lost = decay > 0
    if np.all(is_lost):
        result: Values = -np.expm1(-decay * years) / decay
        return result
    return np.where(is_lost, years_in_effect(years, np.where(is_lost, decay, 1.0)), years)


def discounted_years_in_effect(years: Values, decay: Values, convention: Convention) -> Values:
    """The same, with the first year at its full worth and each later one discounted to it."""
    fading = decay + convention.force
    whole = np.floor(years)
    worth = years_in_effect(1.0, decay) * years_in_effect(whole, fading) / years_in_effect(1.0, fading)
    if np.any(years != whole):
        worth = worth + np.exp(-fading * whole) * years_in_effect(years - whole, decay)
    return worth
