"""The table from what a file counts to each product's own unit, and the usual costs. amounts.toml explains it."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

from .shipped import shipped_table

# Currencies that are worth so nearly a US dollar that a check for a tenfold error needs no rate.
_NEAR_THE_DOLLAR = ("USD", "EUR", "GBP", "CHF", "CAD", "AUD")
_FAR = 10


@dataclass(frozen=True)
class UsualCost:
    """Of one of a product's units, in US dollars."""

    low: float
    high: float
    source: str

    @property
    def limits(self) -> tuple[float, float]:
        """A cost outside these nearly always comes from a misread pack."""
        return self.low / _FAR, self.high * _FAR


@cache
def usual_costs(currency: str) -> Mapping[str, UsualCost]:
    """By product. There are none to compare with in a currency that is far from the dollar."""
    if currency.upper() not in _NEAR_THE_DOLLAR:
        return {}
    products = shipped_table("amounts").items()
    return {product: UsualCost(**given["cost"]) for product, given in products if "cost" in given}
