"""The country table, and how a name or a code leads to a country. A near match is proposed, never applied."""

import csv
import io
import re
from functools import cache
from importlib.resources import files

from averted.errors import did_you_mean

from .spelling import normalise


@cache
def country_rows() -> list[dict[str, str]]:
    """The UN Population Division's 237 countries and areas."""
    text = files("averted.reference").joinpath("countries.csv").read_text(encoding="utf-8")
    return list(csv.DictReader(io.StringIO(text)))


def find_country(text: str) -> str | None:
    """The ISO3 code for an ISO3 code or a known name, whatever its case, accents and punctuation."""
    return _by_key().get(_key(text))


def suggest_countries(text: str) -> str:
    """A sentence that proposes the nearest known names, with a trailing space, or nothing."""
    english = [record["name"] for record in country_rows()]
    return did_you_mean(text, english) or did_you_mean(text, _by_name())


@cache
def country_codes(column: str) -> dict[str, str]:
    """ISO3 by another code, as text: `m49`, `gbd_id` or `dhs_code`."""
    return {record[column]: record["iso3"] for record in country_rows() if record[column]}


@cache
def _by_name() -> dict[str, str]:
    return {
        name: record["iso3"]
        for record in country_rows()
        for name in (record["name"], *record["known_names"].split("|"))
        if name
    }


@cache
def _by_key() -> dict[str, str]:
    codes = {record["iso3"]: record["iso3"] for record in country_rows()}
    return {_key(name): iso3 for name, iso3 in (_by_name() | codes).items()}


def _key(name: str) -> str:
    name = re.sub(r"\bst\b", "saint", name.replace("&", " and "), flags=re.IGNORECASE)
    return normalise(re.sub(r"\bthe\b", "", name, flags=re.IGNORECASE))
