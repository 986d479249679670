"""The burden that a treatment's coverage averts, and the combined effect of independent treatments."""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from .daly import Values


def burden_averted(*, burden: Values, efficacy: Values, coverage: Values, burden_coverage: Values) -> Values:
    """Burden x e x coverage / (1 - e x the coverage at which that burden was measured).

    Infinite or undefined where efficacy and `burden_coverage` are both 1, since no burden could remain.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        result: Values = np.divide(burden * efficacy * coverage, 1 - efficacy * burden_coverage)
    return result


def either(chances: Sequence[Values]) -> Values:
    """The chance of at least one of some independent events."""
    return reduce(lambda so_far, chance: so_far + chance * (1 - so_far), chances)
