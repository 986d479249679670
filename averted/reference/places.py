"""The country table, and how a name or a code leads to a country. A near match is proposed, never applied."""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Collection
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any

from averted.errors import did_you_mean

from .shipped import shipped_table
from .spelling import folded, normalise

_SMALL_WORDS = frozenset({"and", "d", "da", "de", "del", "des", "do", "du", "l", "la", "of", "the"})
_IN_FULL = {"rep": "republic", "dem": "democratic", "fed": "federated", "st": "saint", "people": "peoples"}
_IN_FULL |= {"states": "state"}
_STATE_WORDS = frozenset({"republic", "republique", "republica", "kingdom", "royaume", "reino", "sultanate"})
_TITLE_WORDS = _STATE_WORDS.union(
    [
        "arab",
        "cooperative",
        "democratic",
        "federal",
        "federative",
        "islamic",
        "peoples",
        "socialist",
        "union",
        "united",
    ],
    [
        "democratique",
        "federale",
        "islamique",
        "populaire",
        "unie",
        "democratica",
        "federativa",
        "islamica",
        "unida",
    ],
)
# Another country has the same name with another title.
_TOLD_APART_BY_TITLE = ("CHN", "COG")
# Such as "not available", "not reported", "non communiqué", "sans objet" and "sin datos".
_MAY_MEAN_NO_VALUE = ("NA", "NC", "NO", "NR", "SD", "SO")
_TYPO_LENGTHS = range(5, 80)


@cache
def country_rows() -> list[dict[str, str]]:
    """The UN Population Division's 237 countries and areas."""
    text = files("averted.reference").joinpath("countries.csv").read_text(encoding="utf-8")
    return list(csv.DictReader(io.StringIO(text)))


def find_country(text: str) -> str | None:
    """The ISO3 code for an ISO3 code or a known name, whatever its case, accents, punctuation and order of words."""
    return _by_key().get(_key(text)) or _by_formal_name(text)


def nearest_country(text: str, column: Collection[str] = ()) -> str | None:
    """The country to propose for a two-letter code, a part of a country or a typing error. None if in doubt.

    `column` holds the distinct places of the same table. They can show that these are not countries at all.
    """
    places = frozenset({text, *column})
    if _is_code(text):
        return _by_code(text, places)
    parts = {normalise(part): iso3 for part, iso3 in other_places()["parts"].items()}
    return parts.get(normalise(text)) or (_by_typo(text) if _lists_countries(places) else None)


def country_name(iso3: str) -> str:
    return next(record["name"] for record in country_rows() if record["iso3"] == iso3)


def is_region(text: str) -> bool:
    return normalise(text) in _regions()


def other_places() -> dict[str, Any]:
    return shipped_table("other_places")


def suggest_countries(text: str) -> str:
    """A sentence that proposes the nearest known names, with a trailing space, or nothing."""
    if len(normalise(text)) < 3:
        iso3 = country_codes("iso2").get(text.strip().upper())
        return f'Did you mean "{country_name(iso3)}"? ' if iso3 else ""
    english = [record["name"] for record in country_rows()]
    return did_you_mean(text, english) or did_you_mean(text, _by_name())


@cache
def country_codes(column: str) -> dict[str, str]:
    """ISO3 by another code, as text: `iso3` itself, `iso2`, `m49`, `gbd_id` or `dhs_code`."""
    return {record[column]: record["iso3"] for record in country_rows() if record[column]}


def _is_code(text: str) -> bool:
    return len(text) == 2 and text.isalpha() and not find_country(text)


def _by_code(text: str, places: Collection[str]) -> str | None:
    """Two letters are taken for ISO's code only if all such codes of the table are, and fit no other list."""
    iso2, dhs, code = country_codes("iso2"), country_codes("dhs_code"), text.upper()
    codes = {place.upper() for place in places if _is_code(place)}
    if not codes <= iso2.keys():
        return None
    if code in _MAY_MEAN_NO_VALUE and (text != code or 2 * len(codes) <= len(places)):
        return None
    are_states = any(codes <= set(states.split()) for states in other_places()["state_codes"].values())
    differs_in_surveys = codes <= dhs.keys() and dhs[code] != iso2[code]
    return None if len(codes) > 1 and (are_states or differs_in_surveys) else iso2[code]


def _by_typo(text: str) -> str | None:
    """A name that is one letter from one country's and no other's. So "Nigera" gives none, nor does "S Sudan"."""
    key = _key(text)
    if len(key) not in _TYPO_LENGTHS or key in map(_key, other_places()["lookalikes"]):
        return None
    near = {name for shorter in _less_a_letter(key) for name in _keys_less_a_letter().get(shorter, ())}
    countries = {_by_key()[name] for name in near}
    # One new letter makes another name of a short one: Konya is not Kenya, nor Lagos Laos.
    is_typo = any(name[0] == key[0] and (len(key) > 6 or set(key) <= set(name)) for name in near)
    if len(countries) != 1 or not is_typo:
        return None
    [iso3] = countries
    has_further_word = iso3 in map(find_country, re.findall(r"\w+", text))
    return None if has_further_word or iso3 in _TOLD_APART_BY_TITLE else iso3


def _less_a_letter(key: str) -> set[str]:
    """Two keys share one of these if a letter was added, dropped, changed or moved."""
    return {key[:position] + key[position + 1 :] for position in range(len(key) + 1)}


@cache
def _keys_less_a_letter() -> dict[str, list[str]]:
    keys = defaultdict(list)
    for key in _by_key():
        for shorter in _less_a_letter(key):
            keys[shorter].append(key)
    return keys


@lru_cache(maxsize=1)
def _lists_countries(places: frozenset[str]) -> bool:
    """Among provinces, a name that is near a country's is one more province."""
    return 2 * sum(bool(find_country(place) or _by_typo(place)) for place in places) >= min(len(places), 20)


@cache
def _regions() -> set[str]:
    return set(map(normalise, other_places()["regions"]))


@cache
def _by_name() -> dict[str, str]:
    further = {name: iso3 for iso3, names in other_places()["further_names"].items() for name in names}
    return further | {
        name: record["iso3"]
        for record in country_rows()
        for name in (record["name"], *record["known_names"].split("|"))
        if name
    }


@cache
def _by_key() -> dict[str, str]:
    codes = {record["iso3"]: record["iso3"] for record in country_rows()}
    return {_key(name): iso3 for name, iso3 in (_by_name() | codes).items()}


def _by_formal_name(text: str) -> str | None:
    """ "Tanzania (United Republic)" has the words of a known name, and "Federal Republic of Nigeria" adds a title."""
    given = _significant_words(text)
    if found := _by_words().get(given):
        return found
    without_title = _by_words().get(given - _TITLE_WORDS) if given & _STATE_WORDS else None
    return None if without_title in _TOLD_APART_BY_TITLE else without_title


@cache
def _by_words() -> dict[frozenset[str], str | None]:
    """None for a set of words that two countries share."""
    found: dict[frozenset[str], str | None] = {}
    for name, iso3 in _by_name().items():
        words = _significant_words(name)
        found[words] = iso3 if found.get(words, iso3) == iso3 else None
    return found


def _significant_words(name: str) -> frozenset[str]:
    words = re.findall(r"[^\W_]+", re.sub(r"['’]s\b", "s", folded(name)))
    return frozenset(_IN_FULL.get(word, word) for word in words) - _SMALL_WORDS


def _key(name: str) -> str:
    name = re.sub(r"\bst\b", "saint", name.replace("&", " and "), flags=re.IGNORECASE)
    return normalise(re.sub(r"\bthe\b", "", name, flags=re.IGNORECASE))
