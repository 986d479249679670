"""The standard life tables that `life_expectancy` can name."""

import tomllib
from dataclasses import dataclass
from functools import cache
from importlib.resources import files


@dataclass(frozen=True)
class LifeTable:
    """Years of life left at each age, interpolated in a straight line between them."""

    ages: tuple[float, ...]
    years_left: tuple[float, ...]


@cache
def life_tables() -> dict[str, LifeTable]:
    data = tomllib.loads((files(__package__) / "life_tables.toml").read_text(encoding="utf-8"))
    return {name: LifeTable(tuple(data["ages"]), tuple(left)) for name, left in data["years_left"].items()}
