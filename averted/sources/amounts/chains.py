"""The way from a file's figure to a product's unit, as a factor and in words; and the questions that lead to it."""

from dataclasses import dataclass

from averted.language.messages import message, stored
from averted.models.core.daly import DAYS_PER_YEAR
from averted.reference.spelling import plural

from .items import PERSON, Amount, Item, counted, figure
from .recognition import NameReading
from .tokens import word_set

_CONTAINERS = ("bag", "bale", "bottle", "box", "carton", "jar", "kit", "tin", "vial")
COUNTED_WORDS = (*_CONTAINERS, "blister", "pack", "item", "year")
"""What a chain counts, apart from the products' own measures."""


@dataclass(frozen=True)
class Chain:
    factor: float
    """The product's units in one of the file's quantities."""
    counts: str
    """What the file's quantities count."""
    steps: str = ""
    source: str | None = None
    at_a_date: bool = False
    """Whether it counts people at one moment."""

    def in_words(self, quantity: float, unit: str) -> str:
        given, result = counted(quantity, self.counts), counted(quantity * self.factor, unit)
        return f"{given}{self.steps} = {result}" if self.steps or self.counts != unit else result


def chain_for(amount: Amount, item: Item, container: str | None, years: float) -> Chain | None:
    """None while nobody has said how many of the amount's measure make a unit. `years` is the period's length."""
    rate = item.counts[amount.measure]
    if (units := item.units_in(amount)) is None:
        return None
    is_pack = amount.number != 1
    steps = f" x {amount}" if is_pack else ""
    if rate.at_a_date:
        units, steps = units * years, f"{steps} x {counted(years, 'year')}"
    elif rate.each_day and rate.number:
        steps += " / " + stored("{number} a year", number=figure(rate.number * DAYS_PER_YEAR))
    elif rate.number != 1:
        steps += " / " + stored("{number} per {unit}", number=figure(rate.number or 0), unit=item.unit)
    counts = _in_english(container, amount) if is_pack else amount.measure
    return Chain(units, counts, steps, rate.source or None, rate.at_a_date)


def chain_in_units(units: float, unit: str, container: str | None) -> Chain:
    """For a number of the product's own units that the user has stated."""
    counts = _in_english(container, None) if container else "item"
    return Chain(1, unit) if units == 1 else Chain(units, counts, f" x {counted(units, unit)}")


def pack_question(name: NameReading, container: str | None, proposal: Amount | None, measure: str) -> str:
    if container or (proposal and proposal.number != 1):
        pack = _in_english(container, proposal)
        return stored("How many {unit_plural} are in one {unit}?", unit_plural=plural(measure), unit=pack)
    if PERSON in name.measures and not name.item.counts[PERSON].in_unit:
        return stored("How many {unit_plural} does one client get?", unit_plural=plural(measure))
    return message("What is one of your quantities? For a pack, say what it holds.")


def _in_english(container: str | None, amount: Amount | None) -> str:
    """A file may call a box of 30 blisters a blister."""
    is_blister = container in word_set("blisters") and (amount is None or amount.number == 1)
    if container in _CONTAINERS or is_blister:
        return "blister" if is_blister else str(container)
    return "carton" if container in word_set("outer_packs") else "pack"


def dose_question(item: Item, measure: str) -> str:
    if item.counts[measure].each_day:
        return stored("How many {unit_plural} does one person take a day?", unit_plural=plural(measure))
    return stored("How many {unit_plural} make one {unit}?", unit_plural=plural(measure), unit=item.unit)
