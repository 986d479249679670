"""The days of a period that is written in Averted's own way, as in `source.distribution` and `[periods]`."""

import re
from calendar import monthrange
from dataclasses import dataclass
from datetime import date

ALL = "all"
"""The period that holds every year."""

_MONTHS_IN = {"": 1, "Q": 3, "H": 6}


@dataclass(frozen=True)
class Days:
    first: date
    last: date

    @property
    def count(self) -> int:
        return max((self.last - self.first).days + 1, 0)

    def share_in(self, other: "Days") -> float:
        """The share of these days that lie among the others."""
        return Days(max(self.first, other.first), min(self.last, other.last)).count / self.count


def days_of(label: str) -> Days:
    """Of 2024, 2024-H1, 2024-Q1, 2024-03, 2024-W10 or 2024-03-15, or of two with a slash. Raises a ValueError."""
    if "/" in label:
        start, end = label.split("/")
        return Days(days_of(start).first, days_of(end).last)
    if found := re.fullmatch(r"(\d{4})-W(\d\d)", label):
        return Days(*(date.fromisocalendar(int(found[1]), int(found[2]), day) for day in (1, 7)))
    if re.fullmatch(r"\d{4}-\d\d-\d\d", label):
        return Days(date.fromisoformat(label), date.fromisoformat(label))
    if not (found := re.fullmatch(r"(\d{4})(?:-([QH](?=\d$)|(?=\d\d$))(\d+))?", label)):
        raise ValueError(f"{label} is not a period")
    year, months = int(found[1]), _MONTHS_IN.get(found[2], 12)
    last = months * int(found[3] or 1)
    return Days(date(year, last - months + 1, 1), date(year, last, monthrange(year, last)[1]))
