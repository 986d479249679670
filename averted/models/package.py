"""Products given together to the same people. Cases add up, but a person dies only once (Yang et al. 2013)."""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from averted.models.core.daly import Values


def either(chances: Sequence[Values]) -> Values:
    """The chance of at least one of some independent events."""
    return reduce(lambda so_far, chance: so_far + chance * (1 - so_far), chances)


def deaths_from_one_cause(parts: Sequence[tuple[Values, Values]]) -> Values:
    """Each part is the deaths that one product averts alone, and the share of its users' deaths that those are.

    The products are taken to overlap as far as they can, and each averts its share of what the others leave.
    """
    if len(parts) == 1:
        return parts[0][0]
    at_risk = reduce(np.maximum, (deaths / np.where(effect > 0, effect, 1.0) for deaths, effect in parts))
    divisor = np.where(at_risk > 0, at_risk, 1.0)
    return at_risk * either([deaths / divisor for deaths, _ in parts])


def deaths_from_all_causes(by_cause: Sequence[Values], people: Values) -> Values:
    """Someone who would have died of either of two causes is one death averted."""
    return people * either([np.minimum(deaths / people, 1.0) for deaths in by_cause])
