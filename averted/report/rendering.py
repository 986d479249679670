"""Fills the HTML templates. Everything put into one is escaped, unless it is marked as the package's own."""

from base64 import b64encode
from functools import cache
from hashlib import sha256
from importlib.resources import files
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from averted.language.catalogue import current_language
from averted.language.messages import about_translation, form_for, translated
from averted.report import wording


def render(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(values)


def _say(text: str, /, **values: object) -> Markup:
    """A message may hold markup. The values that are put into it are escaped."""
    return Markup(translated(text)).format(**values)


def _say_count(one: str, many: str, count: float, /, **values: object) -> Markup:
    return Markup(form_for(one, many, count)).format(**{"count": count} | values)


def _shipped(name: str) -> str:
    return (files(__package__) / "templates" / name).read_text(encoding="utf-8")


def _script_hash(script: str) -> str:
    """Lets a page allow its own script and no other."""
    return "sha256-" + b64encode(sha256(script.encode()).digest()).decode()


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(
        wording=wording,
        shipped=_shipped,
        say=_say,
        say_count=_say_count,
        language=current_language,
        about_translation=about_translation,
    )
    environment.filters.update(
        round_to_digits=wording.round_to_digits,
        in_words=wording.in_words,
        label=wording.label,
        share_of=wording.share,
        rounded=wording.rounded,
        in_full=wording.in_full,
        translated=translated,
        script_hash=_script_hash,
    )
    return environment
