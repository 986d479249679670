"""The catalogues in averted/locales/, one for each language, and which of them is in use."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cache
from gettext import GNUTranslations
from importlib.resources import files
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from babel import Locale

ENGLISH = "en"
COUNTRY_NAME, UNIT, SHEET, QUESTIONS, STORED = "country", "unit", "sheet", "questions", "stored"
"""The contexts that keep some messages apart from the others."""

_FOLDER = files("averted") / "locales"
_language: ContextVar[str] = ContextVar("language", default=ENGLISH)


@dataclass(frozen=True, eq=False)
class Catalogue:
    translations: GNUTranslations
    locale: "Locale"
    sources: dict[str | None, list[str]]
    """The English messages of each context. Of one with a plural, the singular."""


def languages() -> list[str]:
    """English first."""
    names = (path.name for path in _FOLDER.iterdir())
    return [ENGLISH, *sorted(name.removesuffix(".po") for name in names if name.endswith(".po"))]


@contextmanager
def speaking(language: str) -> Iterator[None]:
    """Use it around the writing of a document, and never around a step: tables are in English."""
    token = _language.set(language)
    try:
        yield
    finally:
        _language.reset(token)


def current_language() -> str:
    return _language.get()


def catalogue() -> Catalogue | None:
    """None for English."""
    return None if current_language() == ENGLISH else _read(current_language())


@cache
def _read(language: str) -> Catalogue:
    from babel import Locale
    from babel.messages.mofile import write_mo
    from babel.messages.pofile import read_po

    messages, compiled = read_po(io.BytesIO((_FOLDER / f"{language}.po").read_bytes())), io.BytesIO()
    write_mo(compiled, messages)
    sources: dict[str | None, list[str]] = {}
    for each in messages:
        sources.setdefault(each.context, []).append(each.id if isinstance(each.id, str) else each.id[0])
    return Catalogue(GNUTranslations(io.BytesIO(compiled.getvalue())), Locale.parse(language), sources)
