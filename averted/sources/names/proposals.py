"""Proposes what an unknown product or place is. A proposal may be accepted unread, so in doubt there is none."""

from collections.abc import Mapping
from typing import TypedDict

from averted.errors import close_matches
from averted.language.messages import message, stored
from averted.project.settings.reading import EXCLUDE, IGNORE, UNMODELLED
from averted.reference.places import country_name, is_region, nearest_country, suggest_countries
from averted.reference.spelling import name_key, plural
from averted.sources.amounts.items import PERSON
from averted.sources.amounts.movements import can_count, movement_in, nearest_to_users
from averted.sources.amounts.recognition import (
    NameReading,
    group_of,
    has_no_model,
    is_beside_third_drug,
    products_named,
    read_as,
    recognise,
)
from averted.sources.amounts.tokens import split, word_set

from .meanings import Meaning, Names


class Proposal(TypedDict, total=False):
    """The fields of a question that hold its proposed answer."""

    proposal: str | None
    comment: str


def propose_place(name: str, column: list[str], whole: str | None = None) -> Proposal:
    """`whole` is a place of the same table whose quantity already holds this one's."""
    if whole:
        return {
            "proposal": IGNORE,
            "comment": stored('It seems to be a part of "{name}", which has its units too.', name=whole),
        }
    if is_region(name):
        return {
            "proposal": EXCLUDE,
            "comment": message("It is a region, so its units can be counted but not modelled."),
        }
    if iso3 := nearest_country(name, column):
        return {"proposal": country_name(iso3), "comment": _asking(country_name(iso3))}
    return {"comment": suggest_countries(name).strip()}


def propose_products(
    meanings: Mapping[str, Meaning | None],
    names: Names,
    counted_in: str | None = None,
    *,
    are_headings: bool = False,
) -> dict[str, Proposal]:
    """For each of a file's names that has no meaning. Of several figures for the same goods, one is proposed.

    `are_headings` says that the names head columns or indicators, which often count other things than goods.
    """
    if all(meanings.values()):
        return {}
    readings = {
        name: _reading(name, meaning, names, counted_in)
        for name, meaning in meanings.items()
        if meaning is None or meaning.product in names.units
    }
    goods = {name: reading.item.product if reading else group_of(name) for name, reading in readings.items()}
    movements = {
        name: reading.movement if reading else movement_in(split(name).words)
        for name, reading in readings.items()
    }
    by_goods: dict[str, set[str | None]] = {}
    for name, movement in movements.items():
        by_goods.setdefault(goods[name], set()).add(movement)

    proposals: dict[str, Proposal] = {}
    for name in (name for name, meaning in meanings.items() if meaning is None):
        text, reading, movement = names.described(name), readings[name], movements[name]
        counted = nearest_to_users(by_goods[goods[name]])
        is_figure = are_headings or bool(products_named(text, names.units))
        counts_people = bool(
            reading and PERSON in reading.measures and not reading.item.counts[PERSON].at_a_date
        )
        if (
            is_figure
            and not (reading or split(text).is_of_infants)
            and (split(text).words & word_set("not_volumes") or "%" in split(text).tokens)
        ):
            proposal: Proposal = {
                "proposal": IGNORE,
                "comment": message("It does not look like something that was distributed."),
            }
        elif counted and (is_figure or reading) and movement != counted and (movement or counts_people):
            comment = stored(
                "The file also has what was {words}, and the same goods must count once.", words=counted
            )
            proposal = {"proposal": IGNORE, "comment": comment}
        elif movement and not can_count(movement) and (are_headings or reading):
            proposal = {
                "proposal": IGNORE,
                "comment": stored("It counts what was {words}, not what was distributed.", words=movement),
            }
        else:
            proposal = _for_item(text, reading, names, counted_in)
        about = stored("It is listed as {name}.", name=text) + " " if text != name else ""
        proposals[name] = proposal | {"comment": (about + proposal.get("comment", "")).strip()}
    return proposals


def likely_product_of(name: str, names: Names, counted_in: str | None = None) -> str | None:
    reading = recognise(names.described(name), names.units, counted_in)
    return reading.item.product if reading else None


def _reading(name: str, meaning: Meaning | None, names: Names, counted_in: str | None) -> NameReading | None:
    text = names.described(name)
    if meaning:
        return read_as(text, meaning.product, names.units, counted_in)
    return recognise(text, names.units, counted_in)


def _for_item(text: str, reading: NameReading | None, names: Names, counted_in: str | None) -> Proposal:
    if reading:
        product, unit = reading.item.product, reading.item.unit
        if PERSON in reading.measures and reading.item.counts[PERSON].vary:
            comment = stored(
                "It counts clients, not {unit_plural}. If you know what each gets, choose {product}.",
                unit_plural=plural(unit),
                product=product,
            )
            return {"proposal": UNMODELLED, "comment": comment}
        comment = _asking(product) + " " + stored("Its unit is the {unit}.", unit=unit)
        return {"proposal": product, "comment": comment}
    if is_beside_third_drug(text, names.units):
        comment = message(
            "It is taken beside a third drug. Only that drug is counted, so that each patient counts once."
        )
        return {"proposal": UNMODELLED, "comment": comment}
    if has_no_model(text, names.units, counted_in):
        return {"proposal": UNMODELLED, "comment": message("Averted has no model for it.")}
    keys = {name_key(product): product for product in names.units}
    near = list(products_named(text, names.units, counted_in)) or [
        keys[key] for key in close_matches(name_key(text), keys, 0.85)
    ]
    if len(near) != 1:
        return {}
    return {"comment": _asking(near[0]) + " " + message("Not all of its words fit.")}


def _asking(name: str) -> str:
    return stored("Did you mean {choices}?", choices=f'"{name}"')
