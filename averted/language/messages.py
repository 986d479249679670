"""Marks messages for the catalogue, and looks them up. `make messages` finds the calls of these functions."""

from .catalogue import catalogue


def say(text: str, /, **values: object) -> str:
    """A whole sentence or heading in the current language, with its named placeholders filled."""
    return translated(text).format(**values)


def say_count(one: str, many: str, count: float, /, **values: object) -> str:
    """As `say`, in the form that the language has for `count`, which also fills a placeholder of that name."""
    return form_for(one, many, count).format(**{"count": count} | values)


def message(text: str, context: str | None = None) -> str:
    """Only marks a constant. It is `translated` where it is shown."""
    return text


def stored(text: str, /, **values: object) -> str:
    """Always in English: a sentence with values that is kept in a table or a question, and translated from there.

    The name of a placeholder says how its value is translated: see averted/language/stored.py.
    """
    return text.format(**values)


def translated(text: str, context: str | None = None) -> str:
    """One that is not in the catalogue stays as it is. Never give it a user's own text."""
    if not (text and (found := catalogue())):
        return text
    return found.translations.pgettext(context, text) if context else found.translations.gettext(text)


def form_for(one: str, many: str, count: float, context: str | None = None) -> str:
    if not (found := catalogue()):
        return one if count == 1 else many
    whole, translations = int(abs(count)), found.translations
    return (
        translations.npgettext(context, one, many, whole)
        if context
        else translations.ngettext(one, many, whole)
    )


def about_translation() -> str:
    """For the foot of a document. Nothing in English."""
    return (
        say("This document is model-translated from English. Where the two differ, the English holds.")
        if catalogue()
        else ""
    )
