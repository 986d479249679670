"""For each indicator: the missing files that would change its value, and the remedy where it has none."""

import math
from collections.abc import Mapping, Sequence
from functools import reduce

import polars as pl

from averted.language.messages import message, stored
from averted.reference.indicators import Indicator
from averted.reference.publications import UPDATES, Publication
from averted.schema.gap_tables import LACKING_FILES, REMEDIES
from averted.schema.row import Row

from .routes import MIXED, Holdings, Route


def lacking_tables(
    given: pl.DataFrame, order: pl.DataFrame, indicators: Mapping[str, Indicator]
) -> dict[str, pl.DataFrame]:
    """`given` has each `origin`, `indicator` and `edition` of the project's figures. `order` is `rules.source_order`."""
    ranks = {(origin, name): rank for origin, name, rank in order["origin", "indicator", "rank"].rows()}
    holdings = Holdings(set(given["origin", "indicator"].rows()), indicators, ranks)
    editions = given.filter(indicator="population").group_by("origin").agg(pl.col("edition").max()).rows()
    updates = [update for update in UPDATES if (update.origin, update.edition) in editions]
    files, remedies = [], []
    for name, indicator in indicators.items():
        routes = holdings.routes(name)
        remedies.append({"indicator": name, "remedy": _remedy(indicator, routes)})
        files += [_row(name, None, file) for file in _files_that_would_serve(routes)]
        for origin in (origin for origin, each in ranks if each == name):
            in_use = next((route for route in routes if route.origin == origin and not route.lacking), None)
            limit = in_use.preference if in_use else ((False, ranks[origin, name]), (True, math.inf))
            better = [route for route in routes if route.preference < limit]
            files += [_row(name, origin, file) for file in _files_that_would_serve(better)]
            for update in (each for each in updates if in_use and each.origin in in_use.population_from):
                files += [_row(name, origin, update.publication, iso3) for iso3 in update.countries]
    return {
        LACKING_FILES.name: pl.DataFrame(files, LACKING_FILES.schema),
        REMEDIES.name: pl.DataFrame(remedies, REMEDIES.schema),
    }


def _row(indicator: str, origin: str | None, file: Publication, iso3: str | None = None) -> Row:
    about = {"indicator": indicator, "origin": origin, "iso3": iso3}
    return about | {"file": file.title, "remedy": _add(file.supply)}


def _files_that_would_serve(routes: Sequence[Route]) -> list[Publication]:
    """Each file that alone would complete one of these routes. If none would, those of the nearest route."""
    alone = {file for route in routes if len(route.lacking) == 1 for file in route.lacking}
    return sorted(alone) or _fewest_files(routes)


def _fewest_files(routes: Sequence[Route]) -> list[Publication]:
    return sorted(min(routes, key=lambda route: len(route.lacking)).lacking) if routes else []


def _remedy(indicator: Indicator, routes: Sequence[Route]) -> str:
    """It never asks for a file that the project has."""
    routes = [route for route in routes if route.origin != MIXED]
    if any(route.is_open and not route.lacking for route in routes):
        supply = stored("{indicator} to a file in inputs/custom/", indicator=indicator.name)
        for file in _files_that_would_serve(routes)[:1]:
            supply = stored("{words}, or {words_other}", words=file.supply, words_other=supply)
        return (
            message("The project's files give it, but not for this country near this year.")
            + " "
            + _add(supply)
        )
    if begun := [route for route in routes if route.is_begun and route.lacking]:
        supplies = (file.supply for file in _fewest_files(begun))
        return _add(
            reduce(
                lambda one, other: stored("{words}, and {words_other}", words=one, words_other=other),
                supplies,
            )
        )
    return _add(indicator.supply)


def _add(supply: str) -> str:
    return stored("Add {words}.", words=supply)
