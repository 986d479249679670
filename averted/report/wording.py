"""Figures, names and the method, in words for a reader who is not an analyst."""

import re
from collections.abc import Iterable, Mapping
from datetime import date, datetime
from typing import Any

from averted.language.catalogue import ENGLISH, current_language
from averted.language.formats import local_date, local_number, number_marks
from averted.language.messages import message, say, say_count, translated
from averted.language.stored import local_text
from averted.language.units import local_plural
from averted.reference import numbers
from averted.reference.approaches import REVISED
from averted.reference.areas import AREA_BASES
from averted.reference.evidence import GRADES
from averted.reference.indicators import INDICATORS

WHAT_A_DALY_IS = message(
    "One DALY (disability-adjusted life year) is one year of healthy life lost to illness or early death."
)
MODELLED_AND_GROSS = message(
    "Impact is modelled, not measured: it is the units distributed times what one unit is expected to do. "
    "It is gross: unless a product's settings say otherwise, nothing is taken off for what people would have "
    "obtained elsewhere, or for the part that others played."
)
ADDITIONAL = message(
    "Additional impact is a scenario. It assumes that, without the programme, its clients would have been served at "
    "the national rate, or as the project's own figure for substitution says. It has no interval."
)
NOT_ADDED = message("Programmes in one country may reach the same people, so their totals are not added.")
SHARED_BY_DAYS = message(
    "Units that were reported for a time that lies partly in a period are shared out by its days."
)
BASES = {
    "reported": message("the country's own burden data for that year"),
    "nearest_year": message("the country's own burden data from another year"),
    "regional": message("burden data borrowed from its region"),
    "global": message("burden data borrowed from other countries"),
    "default": message("a default in place of burden data"),
    "imported": message("a coefficient imported from elsewhere"),
}

EVIDENCE = GRADES
OF_AREA = AREA_BASES

_ABBREVIATIONS = {
    **{
        word: word.upper()
        for word in (
            "hiv",
            "aids",
            "sti",
            "tb",
            "yll",
            "yld",
            "ppv",
            "npv",
            "who",
            "art",
            "act",
            "ors",
            "cyp",
            "dec",
            "daly",
            "iso3",
            "hpv",
        )
    },
    "dalys": "DALYs",
    "hsv2": "HSV-2",
    "b": "B",
    "c": "C",
    "cfr": "case fatality",
    "u5": "under five",
    "fsw": "among sex workers",
}


plural = local_plural


def rounded(value: float, digits: int = 4) -> str:
    return local_number(numbers.rounded(value, digits))


def in_full(value: float) -> str:
    return local_number(numbers.in_full(value))


def round_to_digits(value: float) -> str:
    """To three significant digits, which is more than any of the models can claim."""
    return rounded(float(f"{value:.3g}"), 3)


def in_words(value: float) -> str:
    """Only English says "million". In other languages that word changes the grammar of those after it."""
    short = float(f"{value:.3g}")
    for size, word in ((1e9, "billion"), (1e6, "million")):
        if abs(short) >= size and current_language() == ENGLISH:
            return f"{round_to_digits(short / size)}\N{NO-BREAK SPACE}{word}"
    return round_to_digits(value)


def share(part: float, whole: float) -> str:
    """Never 0% for something, and never 100% for less than all."""
    fraction = part / whole if whole else 0
    if 0 < fraction < 0.01:
        return local_number("<1%")
    return local_number(">99%" if 0.99 < fraction < 1 - 1e-9 else f"{fraction:.0%}")


def listed(parts: Iterable[str]) -> str:
    """With semicolons, which some languages set off by a space."""
    return say("; ").join(parts)


def between(lower: str, upper: str) -> str:
    return say("{lower} to {upper}", lower=lower, upper=upper)


def named(name: str, text: str) -> str:
    return say("{name}: {text}", name=name, text=text)


def rows_of(file: str, first: int, rows: int) -> str:
    """Where something stands in a file."""
    if rows > 1:
        return say_count(
            "{file}, row {row} and {more} more",
            "{file}, row {row} and {more} more",
            rows - 1,
            file=file,
            row=first,
            more=rounded(rows - 1),
        )
    return say("{file}, row {row}", file=file, row=first)


def additional(total: Mapping[str, Any]) -> str:
    """For a row of any table of totals. Empty where no national coverage is known."""
    if total["dalys_additional"] is None or total["dalys_with_additional"] <= 0:
        return ""
    gross, known = total["dalys_averted"], total["dalys_with_additional"]
    dalys = in_words(total["dalys_additional"])
    if total["dalys_additional"] >= known * (1 - 1e-9):
        return say(
            "By the project's own figures, {share} of these DALYs already leave out what clients would have had anyway.",
            share=share(known, gross),
        )
    if known >= gross * (1 - 1e-9):
        return say(
            "If clients would otherwise have been served at the national rate, {dalys} of these DALYs are additional.",
            dalys=dalys,
        )
    return say(
        "If clients would otherwise have been served at the national rate, {dalys} DALYs are additional, out of the "
        "{known} for which that rate is known ({share} of all).",
        dalys=dalys,
        known=in_words(known),
        share=share(known, gross),
    )


def grade(name: str) -> str:
    return named(translated(name), translated(GRADES[name]))


def label(name: str) -> str:
    """A column's or an input's name as a heading."""
    name = re.sub(r"_all$", "_all_ages", name) if name in INDICATORS else name
    name = re.sub(r"(?<=\d)_(?=\d)", "-", re.sub(r"^fsw_", "sex_worker_", name))
    name = name.replace("_1-59m", "_at_1-59_months")
    text = " ".join(_ABBREVIATIONS.get(word, word) for word in name.replace(".", ": ").split("_"))
    return translated(text[:1].upper() + text[1:])


def step_label(text: str) -> str:
    """Of a step of an explanation. One for a value on its trend names its input."""
    local = local_text(text)
    return local if local == text else re.sub(r"^\w+_\w+", lambda name: label(name[0]), local)


def group(name: str, english: str | None = None) -> str:
    """The groups that a step or an input belongs to, in the middle of a sentence. `english` is its form in English."""
    if current_language() == ENGLISH:
        return english or name
    return ", ".join(
        words[:1].lower() + words[1:] if words[1:2].islower() else words
        for words in map(label, name.split(", "))
    )


def formula(numbers: str) -> str:
    """Where the comma is the decimal mark, a semicolon stands between a function's arguments."""
    if number_marks()["."] == ",":
        numbers = numbers.replace(", ", say("; "))
    return (
        local_number(numbers)
        .replace("solved from", say("solved from"))
        .replace("life_table", say("life_table"))
    )


def without_codes(sentence: str) -> str:
    """The sentence with each indicator's name in words."""
    return re.sub(
        r"\b\w+_\w+",
        lambda name: say('value for "{input}"', input=label(name[0])) if name[0] in INDICATORS else name[0],
        sentence,
    )


def day(moment: str) -> str:
    return local_date(datetime.fromisoformat(moment).date())


def ends(first: str, last: str) -> list[str]:
    """Of two years, months or days as the settings write them: "July 2022" and "June 2025". One, if they are equal."""

    def written(label: str) -> str:
        if re.fullmatch(r"\d{4}-\d\d", label):
            return local_date(date.fromisoformat(f"{label}-01"), month_only=True)
        return day(label) if re.fullmatch(r"\d{4}-\d\d-\d\d", label) else label

    return list(dict.fromkeys(map(written, (first, last))))


def span(first: str, last: str) -> str:
    start, *end = ends(first, last)
    return say("{first} to {last}", first=start, last=end[0]) if end else start


def approach(method: Mapping[str, Any]) -> str:
    if method["approach"] == REVISED:
        return say(
            "The revised approach asks how many more would have died or fallen ill without these units, all else as it "
            "was. No programme is credited with covering more than everybody."
        )
    return say(
        "The original approach follows the methods of PSI (Yang et al. 2013) and Global Health Impact."
    )


def approach_in_brief(method: Mapping[str, Any]) -> str:
    return say("It follows the revised approach.") if method["approach"] == REVISED else ""


def valuation(method: Mapping[str, Any]) -> str:
    """How years of life are valued under the `[method]` settings."""
    rate, life = method["discount_rate"], method["life_expectancy"]
    form = translated(method["discounting"].replace("_", " "))
    percent = local_number(f"{rate * 100:g}%")
    if rate and method["age_weighting"]:
        future = say(
            "Future years of life are discounted at {rate} a year ({form}), and weighted by age.",
            rate=percent,
            form=form,
        )
    elif rate:
        future = say(
            "Future years of life are discounted at {rate} a year ({form}), and not weighted by age.",
            rate=percent,
            form=form,
        )
    elif method["age_weighting"]:
        future = say("Future years of life are not discounted, and weighted by age.")
    else:
        future = say("Future years of life are not discounted, and not weighted by age.")
    if isinstance(life, str):
        lost = say("Years lost to a death are counted by the life table {table}.", table=life)
    else:
        lost = say("Years lost to a death are counted up to the age of {age}.", age=local_number(f"{life:g}"))
    return " ".join(
        [future, lost, say("A figure that its source gives in DALYs keeps that source's valuation.")]
    )


def uncertainty(settings: Mapping[str, Any]) -> str:
    if not settings["draws"]:
        return say("Intervals were turned off for this release, so no figure shows its uncertainty.")
    return say(
        "A 95% interval holds the middle 95% of {draws} runs of the model, each with inputs drawn from "
        "their ranges. Some ranges are assumptions. Quantities, costs and imported coefficients are taken as exact, "
        "and no interval allows for a model being wrong.",
        draws=rounded(settings["draws"]),
    )
