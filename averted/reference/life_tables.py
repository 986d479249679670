"""The standard life tables that `life_expectancy` can name."""

from dataclasses import dataclass
from functools import cache

from .shipped import shipped_table


@dataclass(frozen=True)
class LifeTable:
    """Years of life left at each age, interpolated in a straight line between them."""

    ages: tuple[float, ...]
    years_left: tuple[float, ...]


@cache
def life_tables() -> dict[str, LifeTable]:
    data = shipped_table("life_tables")
    return {name: LifeTable(tuple(data["ages"]), tuple(left)) for name, left in data["years_left"].items()}
