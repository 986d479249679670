"""What the user has said of a group's amount, in the settings or in inputs/names/. It beats the file's words."""

import math

from averted.language.messages import message, stored
from averted.reference.spelling import plural
from averted.reference.vocabulary import entry_for
from averted.sources.amounts.counting import counting_of, multiple_in, stated_amount
from averted.sources.amounts.items import Amount, counted, names_measure
from averted.sources.amounts.recognition import names_something_else
from averted.sources.amounts.tokens import word_set

from .group import Group

_SAME = 0.02


def stated_in_measures(group: Group) -> Amount | None:
    """In physical terms, such as 30 tablets."""
    item, packing = group.item, group.packing
    if answer := group.names.answer("amount", group.name, packing.label, item.product):
        measure = item.measure_named(answer[1])
        return Amount(answer[0], measure) if measure else None
    if isinstance(declared := _declared(group), str):
        # A name's own size speaks against the one for all packs of its kind.
        amount, own = stated_amount(declared, item), group.counting.amount
        return amount if own in (None, amount) else None
    if not group.meaning.amount or packing.size is not None:
        return None
    # The amount of a name holds for a bare container. A row that says more, such as "tablets", speaks for itself.
    is_bare = (
        not (packing.unit or packing.heading) or not counting_of(group.reading.as_own_name(), packing).amount
    )
    return stated_amount(group.meaning.amount, item) if is_bare or multiple_in(packing.unit) == 1 else None


def stated_in_units(group: Group) -> float | None:
    """As a number of the product's own units."""
    packing, units = group.packing, group.meaning.units
    if packing.size is None and (answer := _answered_pack(group, group.meaning.product)):
        return answer
    if units in (None, 1) and isinstance(declared := _declared(group), float | int):
        return declared
    if units is None:
        return None
    if not (packing.unit or packing.description or group.columns.is_usual_pack):
        return units if (packing.size or 1) == 1 else None
    by_row = counting_of(group.reading.as_own_name(), packing)
    amount = by_row.amount if by_row.is_certain else None
    if units == 1:
        return amount.number if amount and amount.measure == group.item.unit else None
    # A name that stands for a pack holds for any container. One that stands for a tablet does not.
    is_given_twice = packing.size is not None or amount not in (None, Amount(1, group.item.packed))
    return None if is_given_twice or (units < 1 and group.container) else units


def units_of_unmodelled(group: Group) -> float:
    multiple = multiple_in(group.packing.unit or group.packing.description)
    return (group.meaning.units or 1) * (_answered_pack(group, "") or multiple or 1)


def units_before(group: Group) -> float | None:
    """What the versions that did not ask about amounts made of these rows. None if they asked too."""
    packing, columns = group.packing, group.columns
    units = 1 if group.meaning.is_own_name else group.meaning.units
    if units is None or packing.size is not None:
        return packing.size if units == 1 else None
    was_asked = (
        packing.unit or columns.is_usual_pack or (packing.description and columns.is_usual_description)
    )
    return units if units != 1 or not was_asked else None


def disagreement(group: Group, units: float) -> str | None:
    """A doubt, where the file's words give another product or amount than the user stated."""
    chain, reading, unit = group.chain(group.counting.amount), group.reading, group.item.unit
    names, product = group.names, group.item.product
    if entry_for(product, names.units) and names_something_else(group.name, reading.item, names.units):
        other = stored("its words do not fit {product}", product=product)
    elif units == 1 and group.packing.description:
        return None  # The user has said that the quantities do not count these packs.
    elif chain and not math.isclose(chain.factor, units, rel_tol=_SAME):
        other = stored("its words suggest {amount}", amount=counted(chain.factor, unit))
    elif (
        not chain
        and units == 1
        and (group.counting.amount or (reading.is_complete and not group.packing.label))
    ):
        other = message("it seems to count something else")
    elif not chain and not group.item.is_single and units in group.item.packs and units > 1:
        other = stored("that is a usual number of {unit_plural}", unit_plural=plural(group.item.packed))
    else:
        return None
    example = group.counting.amount or Amount(units, group.item.packed)
    remedy = stored(
        'Remove that entry to be asked, or give an amount such as "{example}" in its place.', example=example
    )
    doubt = stored(
        "Your settings or answers make each {amount}, but {words}.", amount=counted(units, unit), words=other
    )
    return f"{doubt} {remedy}"


def _answered_pack(group: Group, product: str) -> float | None:
    packing = group.packing
    packs = (packing.unit,) if packing.unit else (packing.description, packing.heading)
    answers = (group.names.answer("pack", group.name, pack, product) for pack in packs if pack)
    return next(filter(None, answers), None)


def _declared(group: Group) -> float | str | None:
    """`[packs]` is for every file, so it does not say whether the quantities count the packs that a column describes."""
    packing = group.packing
    is_described = packing.unit is None and packing.description is not None
    if packing.size is not None or (is_described and not packing.counts_packs):
        return None
    if group.meaning.amount and group.container not in word_set("outer_packs"):
        return None  # The name has its own.
    sizes = group.extract.context.settings.packs.get(group.meaning.product, {})
    wanted = (packing.description, "pack") if is_described else (packing.unit or packing.heading,)
    return next(
        (sizes[pack] for text in wanted for pack in sizes if text and names_measure(text, pack)), None
    )
