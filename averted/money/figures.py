"""A rate of exchange or of inflation, with the place that it was read from."""

from dataclasses import dataclass

import polars as pl

from averted.language.messages import stored
from averted.project.settings.mistakes import SETTINGS_FILE


@dataclass(frozen=True)
class Figure:
    value: float
    source: str
    """In words."""
    rows: tuple[str, ...] = ()
    """The files and rows."""


def own_figure(value: float, setting: str) -> Figure:
    return Figure(value, f"{SETTINGS_FILE}: costs.{setting}")


def published_figures(world_bank: pl.LazyFrame, code: str) -> dict[tuple[str, int], Figure]:
    """One series of `source.worldbank`, by place and year. The newest edition wins."""
    rows = world_bank.filter(code=code).sort("edition", "file", "row", descending=[False, True, True])
    return {
        (iso3, year): Figure(value, f"World Bank, {code}, {iso3} {year}", (f"{file} row {row}",))
        for iso3, year, value, file, row in rows.select("iso3", "year", "value", "file", "row")
        .collect()
        .rows()
    }


def how_to_get(code: str) -> str:
    return stored(
        "Add the World Bank's {code} to inputs/worldbank/ (`averted fetch worldbank` gets it).", code=code
    )
