"""Translates the English sentences that a release or a question holds, by matching them against the catalogue.

The name of a placeholder, up to any underscore, says what becomes of its value: a `number` gets the language's marks,
and a `unit`, an `amount` ("30 tablets"), a `country` and further `words` are translated, and so is the "or" between
`choices` that are quoted names or codes. A `code` is one word. It stays, as does any other value, which may be
the user's own text. A sentence that the catalogue does not have stays too.
"""

import re
from collections.abc import Callable
from functools import cache
from string import Formatter

from .catalogue import COUNTRY_NAME, STORED, Catalogue, catalogue
from .formats import local_number
from .messages import say, translated
from .units import local_unit

_NUMBER = r"-?\d[\d,.]*(?:e[+-]\d+)?"
_SHAPES = {"number": _NUMBER, "code": r"\S+?", "amount": rf"{_NUMBER} [^,.]+?"}
_SENTENCE_GAP = re.compile(r"(?<=[.?]) ")
_OPERATOR = re.compile(r"( [x/=] )")
_LONGEST = 2000  # Beyond this it is mostly the user's text, and matching would be slow.


def local_text(text: str) -> str:
    """For one message, or several in a row."""
    if not (found := catalogue()) or len(text) > _LONGEST:
        return text
    left, done = _SENTENCE_GAP.split(text), []
    while left:
        # The longest exact message first. With placeholders the shortest, or a value could swallow a sentence.
        starts = [(" ".join(left[:count]), count) for count in range(1, len(left) + 1)]
        exact = ((translated(start), count) for start, count in reversed(starts) if start in _plain(found))
        filled = ((local, count) for start, count in starts if (local := _by_pattern(found, start)))
        local, count = next(exact, None) or next(filled, (left[0], 1))
        done.append(local)
        left = left[count:]
    return " ".join(done)


def local_chain(chain: str) -> str:
    """For the way from a quantity to units: "1,200 bottles x 30 tablets / 365 a year = 98.6 patient-years"."""
    if not (found := catalogue()):
        return chain
    return "".join(_by_pattern(found, part) or _amount(part) for part in _OPERATOR.split(chain))


def _amount(text: str) -> str:
    if not (parts := re.fullmatch(rf"({_NUMBER})(?: (.+))?", text)):
        return text
    number, word = parts.groups()
    return local_number(number) + (f" {local_unit(word, float(number.replace(',', '')))}" if word else "")


def _choices(text: str) -> str:
    """Names in quotes, or codes, with "or" between them."""
    names = re.findall(r'"(.*?)"(?: or (?=")|$)', text)
    return f" {say('or')} ".join([say('"{name}"', name=name) for name in names] or text.split(" or "))


_VALUES: dict[str, Callable[[str], str]] = {
    "number": local_number,
    "unit": local_unit,
    "amount": _amount,
    "country": lambda name: translated(name, COUNTRY_NAME),
    "words": local_text,
    "choices": _choices,
}


def _kind(placeholder: str) -> str:
    return placeholder.partition("_")[0]


def _by_pattern(found: Catalogue, sentence: str) -> str | None:
    for source, pattern in _patterns(found):
        if match := pattern.fullmatch(sentence):
            values = {name: _VALUES.get(_kind(name), str)(value) for name, value in match.groupdict().items()}
            # Half a translation is worse than none. One word may well be a code.
            if not any(
                _kind(name) == "words" and " " in value and value == match[name]
                for name, value in values.items()
            ):
                return translated(source, STORED).format(**values)
    return None


@cache
def _plain(found: Catalogue) -> set[str]:
    return set(found.sources[None])


@cache
def _patterns(found: Catalogue) -> list[tuple[str, re.Pattern[str]]]:
    """Those with the most words of their own come first."""

    def pattern(source: str) -> re.Pattern[str]:
        pieces = (
            re.escape(words) + (f"(?P<{name}>{_SHAPES.get(_kind(name), '.+?')})" if name else "")
            for words, name, *_ in Formatter().parse(source)
        )
        return re.compile("".join(pieces), re.DOTALL)

    sources = sorted(found.sources[STORED], key=lambda source: -len(re.sub(r"{\w+}", "", source)))
    return [(source, pattern(source)) for source in sources]
