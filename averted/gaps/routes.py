"""The routes from the publishers' series to each indicator, and the files that a project lacks for them."""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from itertools import product

from averted.reference.indicators import Indicator
from averted.reference.publications import Publication, publications
from averted.reference.series import SERIES

MIXED, CUSTOM = "mixed", "custom"

Part = tuple[str, str]
"""An origin, and an indicator as it gives it."""
Parts = tuple[Part, ...]
Combination = tuple[Parts, Parts]
"""Figures, and the numbers of people that turn them into rates or counts."""
Preference = tuple[tuple[bool, float], tuple[bool, float]]
"""For a route's own figures and then its population: whether they only stand in, and their rank. The lowest wins."""

_PUBLISHED = publications()
_STAND_INS = {(series.source, series.indicator) for series in SERIES if series.stands_in}
_TESTS = ("microscopy_tests", "microscopy_positives", "rapid_tests", "rapid_positives")
# As in sql/indicators/. The other derived indicators say in their own fields what they are made of.
_MADE_OF = {
    "population_share_u5": ("population_u5", "population"),
    "malaria_fever_positivity": tuple(f"malaria_{name}" for name in _TESTS),
    "child_mortality_1_59m": ("child_mortality", "neonatal_mortality"),
    "hiv_incidence_decline": ("hiv_incidence_adult",),
    "measles_vaccination_paired": ("measles_vaccination",),
    "diarrhoea_incidence_u5": ("diarrhoea_two_week_prevalence",),
    "pneumonia_incidence_u5": ("respiratory_two_week_prevalence",),
}


@dataclass(frozen=True)
class Route:
    """Series that together give an indicator."""

    origin: str
    preference: Preference
    lacking: frozenset[Publication]
    population_from: frozenset[str]
    is_begun: bool
    """Whether the project has any of its figures, apart from a population."""
    is_open: bool
    """Whether it needs only files that can be downloaded."""


@dataclass(frozen=True)
class Holdings:
    """The series that a project has."""

    present: Collection[Part]
    indicators: Mapping[str, Indicator]
    ranks: Mapping[Part, int]
    """The order of the sources that may supply each indicator."""

    def routes(self, name: str) -> list[Route]:
        """Those that the project has, or could have after a download. The preferred one comes first."""
        found = (self._route(name, *each) for each in self._combinations(name))
        return sorted(filter(None, found), key=lambda route: (route.preference, sorted(route.lacking)))

    def _route(self, name: str, figures: Parts, people: Parts) -> Route | None:
        """None if the order of sources leaves one of them out, or they may not be combined."""
        parts = figures + people
        own = figures or people
        is_mixed = len({origin for origin, _ in figures}) > 1
        origin = MIXED if is_mixed else own[0][0]
        first = (not _STAND_INS.isdisjoint(own), self._rank((origin, name)))
        second = [(part in _STAND_INS, self._rank(part)) for part in people]
        if any(rank == math.inf for _, rank in (first, *second)):
            return None
        if is_mixed and self.indicators[name].measure != "cfr":
            return None
        return Route(
            origin,
            (first, max(second, default=(False, 0))),
            lacking=frozenset(_PUBLISHED[part] for part in parts if part not in self.present),
            population_from=frozenset(origin for origin, _ in people),
            is_begun=any(part in self.present for part in own),
            is_open=all(part in _PUBLISHED or part in _STAND_INS for part in parts),
        )

    def _rank(self, part: Part) -> float:
        return self.ranks.get(part, 0 if part[0] == CUSTOM else math.inf)

    def _as_given(self, name: str) -> list[Combination]:
        is_population = name in self.indicators and self.indicators[name].measure == "population"
        parts = (part for part in sorted({*self.present, *_PUBLISHED}) if part[1] == name)
        return [((), (part,)) if is_population else ((part,), ()) for part in parts]

    def _combinations(self, name: str) -> list[Combination]:
        factors = [[self._as_given(name)]]
        if indicator := self.indicators.get(name):
            factors += [list(map(self._combinations, names)) for names in _ingredients(indicator)]
            # A count and its rate each give the other, with a number of people or of births.
            for rate in self.indicators.values():
                if rate.count and rate.per and name in (rate.name, rate.count):
                    other = rate.count if name == rate.name else rate.name
                    per: list[Combination] = [((), sum(each, ())) for each in self._combinations(rate.per)]
                    factors.append([self._as_given(other), per])
        return [
            (sum((figures for figures, _ in chosen), ()), sum((people for _, people in chosen), ()))
            for each in factors
            for chosen in product(*each)
        ]


def _ingredients(indicator: Indicator) -> Iterator[tuple[str, ...]]:
    """Each set of other indicators from which it can be worked out."""
    disease, ages = indicator.disease, indicator.ages
    if indicator.name in _MADE_OF:
        yield _MADE_OF[indicator.name]
    if indicator.top and indicator.bottom:
        yield indicator.top, indicator.bottom
    if indicator.measure == "cfr":
        yield f"{disease}_deaths_{ages}", f"{disease}_cases_{ages}"
        yield f"{disease}_mortality_{ages}", f"{disease}_incidence_{ages}"
    if indicator.measure == "coverage":
        yield f"{disease}_treated", f"{disease}_need"
    if indicator.measure == "endemic":
        yield from ((f"{disease}_{sign}",) for sign in ("need", "treated", "cases_all", "deaths_all"))
