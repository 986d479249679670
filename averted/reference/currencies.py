"""Currencies: their codes and dates, from Unicode's CLDR, and the World Bank's series that stands for each."""

import re
from dataclasses import dataclass
from datetime import date
from functools import cache

from .places import country_codes
from .spelling import normalise

DOLLAR, EURO = "USD", "EUR"

EURO_AREA = "EMU"
"""The World Bank's code for it. It is the only aggregate whose figures are kept."""

SIGNS = {DOLLAR: r"US\$|\$", EURO: "€", "GBP": "£", "INR": "₹", "NGN": "₦", "JPY": "¥"}
"""Patterns. A sign may stand beside a cost whose currency is known. By itself, "$" does not say which that is."""
_NAMES = {"US$": DOLLAR, "usdollar": DOLLAR, "usdollars": DOLLAR, "€": EURO, "euro": EURO, "euros": EURO}
_NAMES |= {"₦": "NGN", "naira": "NGN", "₹": "INR"}
NAMES_OF_MONEY = (
    "(dollar|dolar|dolare|euro|shilling|franc|pound|livre|naira|cedi|kwacha|birr|rand|rupee|peso|taka|leone|ariary"
    "|dalasi|gourde|kwanza|kyat|rupiah|metical|meticai)s?|[kut]shs?|shs|f?cfa|lcu|currency|monnaie|moneda|moeda|devise"
)
"""A pattern for the words that say that a cost is in some currency, and seldom which."""

# Every member of a monetary union has the same rate, but its own inflation.
_MEMBER_OF_UNION = {"XOF": "SN", "XAF": "CM", "XCD": "LC", "XPF": "PF", "XCG": "CW"}
# The World Bank gives these countries' earlier years in the new unit: each new code, the old one, and how many make one.
_RESTATED = {
    "SLE": ("SLL", 1000),
    "ZMW": ("ZMK", 1000),
    "GHS": ("GHC", 10_000),
    "MRU": ("MRO", 10),
    "STN": ("STD", 1000),
}
_OLD_UNITS = dict(_RESTATED.values())
# Zimbabwe's series changes its unit without a sign, and Venezuela's ended before its present currency.
_WITHOUT_SERIES = ("ZW", "VE")


@dataclass(frozen=True)
class RateSeries:
    iso3: str
    factor: float = 1
    """The units of the currency in one unit of the series."""


def currency_code(text: str) -> str | None:
    """The ISO 4217 code that the text stands for, if it can stand for only one."""
    text = text.strip().upper()
    if named := _NAMES.get(text) or _NAMES.get(normalise(text)):
        return named
    if text in (DOLLAR, EURO):  # Most projects need not wait for Babel to load.
        return text
    return text if re.fullmatch("[A-Z]{3}", text) and text in _legal_tender() else None


def is_name_of(word: str, currency: str) -> bool:
    """Whether a word or a sign can stand for this currency, as "shillings" can for UGX."""
    if re.fullmatch(SIGNS.get(currency, currency if currency.isalpha() else ""), word):
        return True
    from babel.numbers import get_currency_name

    stem = "cfa" if word.lower() == "fcfa" else word.lower().removesuffix("s")
    return stem in get_currency_name(currency, locale="en").lower().replace("fcfa", "cfa").split()


def currencies_in(iso3: str, year: int) -> list[str]:
    from babel.numbers import get_territory_currencies

    places = [iso2 for iso2, each in country_codes("iso2").items() if each == iso3]
    ends = date(year, 1, 1), date(year, 12, 31)
    return [str(code) for place in places for code in get_territory_currencies(place, *ends)]


def rate_series(code: str, year: int) -> RateSeries | None:
    """The series that is in this currency in this year, if one is."""
    if code == EURO:
        return RateSeries(EURO_AREA)
    place = _MEMBER_OF_UNION.get(code, code[:2])
    years = _years_in_use(place)
    if code not in years or place in _WITHOUT_SERIES or not (iso3 := country_codes("iso2").get(place)):
        return None
    first, last = years[code]
    if code in _RESTATED or code in _OLD_UNITS:
        # People go on writing an old code, such as GHC, for the new unit.
        return None if last and year > last else RateSeries(iso3, _OLD_UNITS.get(code, 1))
    # A series is in the country's present currency throughout, but keeps the last one that it had before the euro.
    if last and EURO in years and last >= years[EURO][0] - 1:
        return RateSeries(iso3) if first <= year < years[EURO][0] else None
    return RateSeries(iso3) if first <= year and not last else None


def deflator_series(code: str) -> str | None:
    """The place whose inflation is the currency's."""
    if code == EURO:
        return EURO_AREA
    place = code[:2]
    return (
        country_codes("iso2").get(place)
        if code in _years_in_use(place) and place not in _WITHOUT_SERIES
        else None
    )


@cache
def _years_in_use(place: str) -> dict[str, tuple[int, int | None]]:
    """Each currency that has been legal tender there, with its first year and its last."""
    from babel.numbers import get_territory_currencies

    return {
        each["currency"]: (each["from"].year if each["from"] else 0, each["to"] and each["to"].year)
        for each in get_territory_currencies(place, date.min, date.max, include_details=True)
    }


@cache
def _legal_tender() -> set[str]:
    return {code for place in country_codes("iso2") for code in _years_in_use(place)}
