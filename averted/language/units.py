"""The units of products and the measures of goods in the current language, in the singular and the plural."""

from functools import cache

from averted.reference.spelling import name_key, plural

from .catalogue import UNIT, Catalogue, catalogue
from .messages import form_for

_ONE, _MANY = 1, 1000


def local_unit(word: str, count: float | None = None) -> str:
    """For an English singular or plural. It keeps its number, unless a `count` is given. Any other word stays."""
    if not (known := _words(catalogue()).get(word)):
        return word
    unit, own_count = known
    return form_for(unit, plural(unit), own_count if count is None else count, UNIT)


def local_plural(unit: str) -> str:
    """For a singular that is translated already. A unit of the user's own gets an English plural."""
    english = (word for word, (_, count) in _words(catalogue()).items() if count == _ONE)
    return next((local_unit(word, _MANY) for word in english if local_unit(word) == unit), plural(unit))


def english_unit(word: str) -> str:
    """The reverse of `local_unit`, without regard to case or accents. A word that is both forms is the plural."""
    return {name_key(local_unit(each)): each for each in _words(catalogue())}.get(name_key(word), word)


@cache
def _words(found: Catalogue | None) -> dict[str, tuple[str, int]]:
    """The singular of each English word, and a count that it goes with."""
    units = found.sources[UNIT] if found else []
    return {unit: (unit, _ONE) for unit in units} | {plural(unit): (unit, _MANY) for unit in units}
