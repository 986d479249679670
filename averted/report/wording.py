"""Figures, names and the method, in words for a reader who is not an analyst."""

import re
from collections.abc import Mapping
from datetime import datetime
from typing import Any

from averted.reference.approaches import REVISED
from averted.reference.areas import AREA_BASES
from averted.reference.evidence import GRADES
from averted.reference.indicators import INDICATORS
from averted.reference.numbers import rounded
from averted.reference.spelling import plural as plural  # The templates call it here.

WHAT_A_DALY_IS = (
    "One DALY (disability-adjusted life year) is one year of healthy life lost to illness or early death."
)
MODELLED_AND_GROSS = (
    "Impact is modelled, not measured: it is the units distributed times what one unit is expected to do. "
    "It is gross: unless a product's settings say otherwise, nothing is taken off for what people would have "
    "obtained elsewhere, or for the part that others played."
)
NOT_ADDED = "Programmes in one country may reach the same people, so their totals are not added."
SHARED_BY_DAYS = (
    "Units that were reported for a time that lies partly in a period are shared out by its days."
)
BASES = {
    "reported": "the country's own burden data for that year",
    "nearest_year": "the country's own burden data from another year",
    "regional": "burden data borrowed from its region",
    "global": "burden data borrowed from other countries",
    "default": "a default in place of burden data",
    "imported": "a coefficient imported from elsewhere",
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


def round_to_digits(value: float) -> str:
    """To three significant digits, which is more than any of the models can claim."""
    return rounded(float(f"{value:.3g}"), 3)


def in_words(value: float) -> str:
    short = float(f"{value:.3g}")
    for size, word in ((1e9, "billion"), (1e6, "million")):
        if abs(short) >= size:
            return f"{round_to_digits(short / size)}\N{NO-BREAK SPACE}{word}"
    return round_to_digits(value)


def share(part: float, whole: float) -> str:
    """Never 0% for something, and never 100% for less than all."""
    fraction = part / whole if whole else 0
    if 0 < fraction < 0.01:
        return "<1%"
    return ">99%" if 0.99 < fraction < 1 - 1e-9 else f"{fraction:.0%}"


def label(name: str) -> str:
    """A column's or an input's name as a heading."""
    name = re.sub(r"_all$", "_all_ages", name) if name in INDICATORS else name
    name = re.sub(r"(?<=\d)_(?=\d)", "-", re.sub(r"^fsw_", "sex_worker_", name))
    name = name.replace("_1-59m", "_at_1-59_months")
    text = " ".join(_ABBREVIATIONS.get(word, word) for word in name.replace(".", ": ").split("_"))
    return text[:1].upper() + text[1:]


def without_codes(sentence: str) -> str:
    """The sentence with each indicator's name in words."""
    return re.sub(
        r"\b\w+_\w+",
        lambda name: f'value for "{label(name[0])}"' if name[0] in INDICATORS else name[0],
        sentence,
    )


def day(moment: str) -> str:
    date = datetime.fromisoformat(moment)
    return f"{date.day} {date:%B %Y}"


def span(first: str, last: str) -> str:
    """Of two years, months or days as the settings write them: "July 2022 to June 2025"."""

    def in_full(label: str) -> str:
        if re.fullmatch(r"\d{4}-\d\d", label):
            return day(f"{label}-01").removeprefix("1 ")
        return day(label) if re.fullmatch(r"\d{4}-\d\d-\d\d", label) else label

    return " to ".join(dict.fromkeys(map(in_full, (first, last))))


def approach(method: Mapping[str, Any]) -> str:
    if method["approach"] == REVISED:
        return (
            "The revised approach asks how many more would have died or fallen ill without these units, all else as it "
            "was. No programme is credited with covering more than everybody."
        )
    return "The original approach follows the methods of PSI (Yang et al. 2013) and Global Health Impact."


def approach_in_brief(method: Mapping[str, Any]) -> str:
    return "It follows the revised approach." if method["approach"] == REVISED else ""


def valuation(method: Mapping[str, Any]) -> str:
    """How years of life are valued under the `[method]` settings."""
    rate, life = method["discount_rate"], method["life_expectancy"]
    discounting = f"discounted at {rate * 100:g}% a year ({method['discounting'].replace('_', ' ')})"
    return (
        f"Future years of life are {discounting if rate else 'not discounted'}, and "
        f"{'weighted' if method['age_weighting'] else 'not weighted'} by age. Years lost to a death are counted "
        + (f"by the life table {life}." if isinstance(life, str) else f"up to the age of {life:g}.")
        + " A figure that its source gives in DALYs keeps that source's valuation."
    )


def uncertainty(settings: Mapping[str, Any]) -> str:
    if not settings["draws"]:
        return "Intervals were turned off for this release, so no figure shows its uncertainty."
    return (
        f"A 95% interval holds the middle 95% of {settings['draws']:,} runs of the model, each with inputs drawn from "
        "their ranges. Some ranges are assumptions. Quantities, costs and imported coefficients are taken as exact, "
        "and no interval allows for a model being wrong."
    )
