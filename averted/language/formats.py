"""Numbers and dates as the current language writes them."""

import re
from datetime import date

from averted.reference.spelling import folded

from .catalogue import catalogue

_MARK = re.compile(r"(?<=\d)[,.](?=\d)|(?<=\d)%")


def number_marks() -> dict[str, str]:
    """What takes the place of English's comma between thousands, its decimal point and its percent sign."""
    if not (found := catalogue()):
        return {mark: mark for mark in ",.%"}
    from babel.numbers import get_decimal_symbol, get_group_symbol

    percent = found.locale.percent_formats[None].suffix[0] or "%"
    return {",": get_group_symbol(found.locale), ".": get_decimal_symbol(found.locale), "%": percent}


def local_number(figure: str) -> str:
    """For a figure that is written in English: "1,234.5" is "1 234,5" in French. Its digits stay the same."""
    if not catalogue():
        return figure
    marks = number_marks()
    return _MARK.sub(lambda mark: marks[mark[0]], figure)


def local_date(day: date, *, month_only: bool = False) -> str:
    if not (found := catalogue()):
        return f"{day:%B %Y}" if month_only else f"{day.day} {day:%B %Y}"
    from babel.dates import format_date

    pattern = found.locale.datetime_skeletons.get("yMMMM", "LLLL y") if month_only else "long"
    return format_date(day, pattern, found.locale)


def local_order(name: str) -> str:
    """A key for sorting that puts "Égypte" among the other names in E."""
    return folded(name) if catalogue() else name
