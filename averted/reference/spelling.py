"""Compares names as a person would: without regard to case, accents, spacing or punctuation."""

import re
import unicodedata
from contextlib import suppress
from functools import lru_cache

_TOTAL = re.compile(
    r"\b((sub|sous|grand)\W?)?(totals?|totales|totaux|totais)\b|^\W*(sum|somme|suma|soma)\W*$", re.IGNORECASE
)


@lru_cache(maxsize=1 << 16)
def normalise(text: str) -> str:
    """The letters and digits of a name, in lower case: "Côte d'Ivoire" gives "cotedivoire"."""
    # Excel opens unmarked UTF-8 as Windows-1252, and saves what it showed.
    with suppress(UnicodeError):
        text = text.encode("cp1252").decode("utf-8")
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text).casefold()))


def total_subject(label: str) -> str:
    """What a total's label says it is the total of: "Kenya" for "Kenya total"."""
    return _TOTAL.sub("", label).strip(" :-()")


def is_total(label: str) -> bool:
    """Whether a label announces a sum of other rows or columns, as "Kenya total" does."""
    return bool(_TOTAL.search(label))
