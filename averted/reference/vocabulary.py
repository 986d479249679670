"""What people call each product. The words themselves are in vocabulary.toml."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

from .shipped import shipped_table
from .spelling import folded

Phrase = frozenset[str]
"""The words of a name that carry its meaning, in the singular and in no order."""


@dataclass(frozen=True)
class Entry:
    """The words that make a name certain to be one product. vocabulary.toml explains the fields."""

    unit: str
    unit_words: tuple[Phrase, ...]
    names: tuple[Phrase, ...]
    in_tablets: bool
    often_other: bool | str
    kind_of: str | None


def vocabulary() -> dict[str, Any]:
    return shipped_table("vocabulary")


def singular(word: str) -> str:
    same: dict[str, str] = vocabulary()["same_word"]
    return same.get(word) or (word.removesuffix("s") if len(word) > 3 else word)


def words(text: str) -> list[str]:
    """In order, in the singular. Letters and digits that touch are separate words: "380A" is 380 and a."""
    found = re.findall(r"[^\W\d_]+|\d+(?:[.,]\d+)*", re.sub(r"^no\.? (of|de) ", "", folded(text).lstrip()))
    return list(map(singular, found))


@cache
def word_list(name: str) -> frozenset[str]:
    """One of the lists at the top of the file, such as `neutral` or `packs`."""
    given = vocabulary()[name]
    return frozenset(words(given if isinstance(given, str) else " ".join(given)))


def entry_for(product: str, units: Mapping[str, str]) -> Entry | None:
    """`units` gives the unit of each of the project's products."""
    entry = entries().get(product)
    return entry if entry and entry.unit == units.get(product) else None


def certain_product(name: str, units: Mapping[str, str], *, as_before: bool = False) -> str | None:
    """The one product that a name can only mean, in that product's own unit. `as_before` prefers a general product."""
    # The last is for "Zinc for ORS", which has the words of the two together.
    if re.search(r"(?i)[%<>=≤≥?]|^zinco? (for|pour|para) ", name):
        return None
    given = _phrase(name)
    found = {
        product
        for product in units
        if (entry := entry_for(product, units))
        for known in entry.names
        if known <= given and given - known <= _words_for_one(entry)
    }
    if as_before:
        found = found - most_specific(found) or found
    return found.pop() if len(found) == 1 else None


def most_specific(products: Collection[str]) -> set[str]:
    """Without those that another is a kind of."""
    return {*products} - {entries()[name].kind_of or "" for name in products if name in entries()}


@cache
def entries() -> dict[str, Entry]:
    return {
        product: Entry(
            given["unit"],
            _phrases(given["unit_words"]),
            _phrases(given["names"]),
            given.get("in_tablets", False),
            given.get("often_other", False),
            given.get("kind_of"),
        )
        for product, given in vocabulary()["products"].items()
    }


def _words_for_one(entry: Entry) -> frozenset[str]:
    return (frozenset() if entry.in_tablets else word_list("pieces")).union(*entry.unit_words)


def _phrase(text: str) -> Phrase:
    return frozenset(word.replace(",", ".") for word in words(text)) - word_list("neutral")


def _phrases(texts: Iterable[str]) -> tuple[Phrase, ...]:
    return tuple(map(_phrase, texts))
