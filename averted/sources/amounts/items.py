"""An item is a product in one form: its names, what it can be counted in, and how many of those make its unit."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

from averted.models.core.daly import DAYS_PER_YEAR
from averted.reference.shipped import shipped_table
from averted.reference.spelling import name_key, plural
from averted.reference.vocabulary import Phrase, entry_for, vocabulary

from .tokens import phrase, word_set, words_of

PERSON = "person"
TABLET = "tablet"


@dataclass(frozen=True)
class Amount:
    """So many of one measure: 30 tablets."""

    number: float
    measure: str

    def __str__(self) -> str:
        return counted(self.number, self.measure)


@dataclass(frozen=True)
class Rate:
    """How many of a measure make a product's unit. amounts.toml explains the fields."""

    number: float | None = None
    source: str = ""
    each_day: bool = False
    at_a_date: bool = False
    vary: bool = False

    @property
    def in_unit(self) -> float | None:
        return 1 if self.at_a_date else self.number and self.number * (DAYS_PER_YEAR if self.each_day else 1)


@dataclass(frozen=True, eq=False)
class Item:
    """amounts.toml explains the fields that it gives."""

    product: str
    unit: str
    packed: str
    usual: str
    blister: str
    counts: Mapping[str, Rate]
    """By measure, with the unit itself first."""
    measures: tuple[tuple[Phrase, str], ...]
    """The words for each of `counts`, the longest first."""
    names: tuple[Phrase, ...] = ()
    words: Phrase = frozenset()
    """All that its names may have."""
    strengths: list[float] = field(default_factory=list)
    needs_strength: bool = False
    courses: list[int] = field(default_factory=list)
    boxes: list[int] = field(default_factory=list)
    packs: list[int] = field(default_factory=list)
    in_carton: int | None = None
    pack_unsure: bool = False
    parts: list[int] = field(default_factory=list)
    not_words: Phrase = frozenset()
    accessories: Phrase = frozenset()

    @property
    def is_single(self) -> bool:
        """Whether its unit is one thing that can be held, such as a net, so that a pack can only hold units."""
        return not self.courses and self.counts[self.packed].in_unit == 1

    def measure_named(self, text: str) -> str | None:
        """The measure that a whole text names, as "comprimés" does."""
        given = phrase(text)
        by_name = (each for each in self.counts if names_measure(text, each))
        return next(by_name, None) or next(
            (measure for words, measure in self.measures if words == given), None
        )

    def units_in(self, amount: Amount) -> float | None:
        in_unit = self.counts[amount.measure].in_unit
        return amount.number / in_unit if in_unit else None

    def with_rate(self, measure: str, number: float, source: str) -> "Item":
        rate = replace(self.counts[measure], number=number, source=source)
        return replace(self, counts={**self.counts, measure: rate})


def counted(number: float, measure: str) -> str:
    return f"{figure(number)} {measure if number == 1 else plural(measure)}"


def figure(number: float) -> str:
    """With three digits, or all those before the point."""
    return f"{number:,.0f}" if abs(number) >= 1000 else f"{number:.{4 if abs(number) >= 100 else 3}g}"


def names_measure(text: str, measure: str) -> bool:
    key = name_key(measure)
    return name_key(text) in (
        key,
        key + "s",
        key + "es",
        key.replace("person", "persons"),
        name_key(plural(measure)),
    )


def items_of(product: str, units: Mapping[str, str]) -> tuple[Item, ...]:
    """The last is the product in general. `units` gives the unit of each of the project's products."""
    return _shipped_items(product) if entry_for(product, units) else (_own_item(product, units[product]),)


@cache
def _own_item(product: str, unit: str) -> Item:
    return Item(product, unit, unit, unit, unit, {unit: Rate(1)}, ((phrase(unit), unit),))


@cache
def _shipped_items(product: str) -> tuple[Item, ...]:
    entry, general = vocabulary()["products"][product], shipped_table("amounts").get(product, {})
    names = {
        "names": [*entry["names"], *entry.get("hints", ()), *([] if entry.get("name_unsure") else [product])]
    }
    return tuple(_item(product, entry, general | names | own) for own in (*general.get("items", ()), names))


def _item(product: str, entry: Mapping[str, Any], given: Mapping[str, Any]) -> Item:
    unit = entry["unit"]
    packed = given.get("packed", unit)
    counts = {unit: Rate(1)} | {measure: Rate(**rate) for measure, rate in given.get("counts", {}).items()}
    if "number" in given:
        counts[packed] = replace(counts[packed], number=given["number"], source=given["source"])
    spellings = {unit: [unit, *entry["unit_words"], *given.get("pieces", "").split()]}
    spellings |= {measure: vocabulary()["measures"][measure] for measure in counts if measure != unit}
    not_words = word_set(*given.get("not_words", ()))
    measures = [(phrase(text), measure) for measure, texts in spellings.items() for text in texts]
    measures = [(spelling, measure) for spelling, measure in measures if not spelling & not_words]
    words = words_of([*given["names"], *entry["names"], *entry.get("hints", ())]).union(
        *(words_of(each.get("words", "")) | word_set(*each.get("word_lists", ())) for each in (entry, given)),
        *(spelling for spelling, _ in measures),
    )
    as_given = (
        "strengths",
        "needs_strength",
        "courses",
        "boxes",
        "packs",
        "in_carton",
        "pack_unsure",
        "parts",
    )
    return Item(
        product,
        unit,
        packed,
        given.get("usual", unit),
        given.get("blister", unit),
        counts,
        tuple(sorted(measures, key=lambda each: -len(each[0]))),
        tuple(map(phrase, given["names"])),
        words,
        not_words=not_words,
        accessories=words_of(given.get("accessories", "")),
        **{name: given[name] for name in as_given if name in given},
    )
