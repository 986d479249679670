"""The first year to ask a service for, from what the project distributed."""

from contextlib import suppress
from datetime import date
from typing import Any

from averted.project.folder import Project

BY_YEAR = ("ghe", "unicef", "worldbank")
"""The downloads that can be asked for some years only."""

_POOLED_YEARS = 2
_LONGEST_DELAY = 6
"""WHO's newest estimates can be this many years old."""


def first_year_wanted(project: Project, download: str) -> int:
    """A project's first year may rest on a survey from `max_year_gap` years before. Estimates exist for every year."""
    latest_estimates = date.today().year - _LONGEST_DELAY
    first = project.settings.project.first_year or min(distributed(project, "year"), default=latest_estimates)
    if download == "ghe":
        return min(first, latest_estimates) - _POOLED_YEARS
    return min(first - max(project.settings.fallback.max_year_gap, _POOLED_YEARS), latest_estimates)


def distributed(project: Project, column: str) -> set[Any]:
    """The values in one column of the distribution files, as they were last read."""
    import polars as pl

    with suppress(OSError, pl.exceptions.PolarsError):
        rows = pl.scan_parquet(project.table_file("source.distribution"), glob=False, hive_partitioning=False)
        return set(rows.select(pl.col(column).drop_nulls().unique()).collect().to_series())
    return set()
