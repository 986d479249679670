"""What every product model returns."""

from collections.abc import Iterable
from dataclasses import dataclass, fields

from .daly import Values


@dataclass(frozen=True)
class Impact:
    """What one unit does. A quantity that a model does not count is zero."""

    cases_averted: Values = 0.0
    cases_treated: Values = 0.0
    deaths: Values = 0.0
    yll: Values = 0.0
    yld: Values = 0.0

    @property
    def dalys(self) -> Values:
        return self.yll + self.yld


def weighted_sum(parts: Iterable[tuple[Values, Impact]]) -> Impact:
    """Add impacts, each times the share of the units that it applies to."""
    weighted = list(parts)
    return Impact(
        **{
            field.name: sum(share * getattr(impact, field.name) for share, impact in weighted)
            for field in fields(Impact)
        }
    )
