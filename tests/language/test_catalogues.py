"""Every catalogue has the messages that the source has, and no others."""

import re
import subprocess
import sys
from collections import Counter
from string import Formatter

import messages
import pytest
from babel.messages.pofile import read_po

from averted.language.catalogue import QUESTIONS, SHEET, STORED, UNIT, languages, speaking
from averted.language.stored import local_text
from averted.language.units import english_unit, local_unit
from averted.reference.spelling import name_key, normalise


def forms(text):
    return (text,) if isinstance(text, str) else tuple(text)


def placeholders(text):
    return {(name, form) for _, name, form, _ in Formatter().parse(text) if name is not None}


def markup(text):
    return re.findall("<[^>]*>?|&", text)


def faults(catalogue, template):
    wanted, given = (
        {(each.context, each.id): each for each in some if each.id} for some in (template, catalogue)
    )
    yield from (f"missing: {key}" for key in wanted.keys() - given.keys())
    yield from (f"stale: {key}" for key in (*(given.keys() - wanted.keys()), *catalogue.obsolete))
    for key, each in given.items():
        english, texts = forms(each.id)[-1], forms(each.string)
        if each.fuzzy:
            yield f"fuzzy: {key}"
        elif not all(texts):
            yield f"missing: {key}"
        elif any(placeholders(text) != placeholders(english) for text in texts):
            yield f"placeholders: {key}"
        # The page takes a message for markup.
        elif any(markup(text) != markup(english) or text.count('"') > english.count('"') for text in texts):
            yield f"markup: {key}"


@pytest.fixture(scope="module")
def template():
    return messages.extracted()


@pytest.fixture(params=languages()[1:])
def catalogue(request):
    with (messages.LOCALES / f"{request.param}.po").open("rb") as file, speaking(request.param):
        yield read_po(file)


def test_a_catalogue_is_complete_and_current(template, catalogue):
    assert sorted(faults(catalogue, template)) == [], "Run `make messages`, and translate what is new."


def test_each_kind_of_fault_is_found(template, catalogue):
    catalogue.delete("Calculator")
    catalogue.add("No longer shown", "x")
    catalogue["Method"].flags.add("fuzzy")
    catalogue["Year"].string = ""
    catalogue["Release {release}"].string = "{number}"
    catalogue["Draft"].string = "<b>"
    kinds = Counter(fault.partition(":")[0] for fault in faults(catalogue, template))
    assert kinds == {"missing": 2, "stale": 1, "fuzzy": 1, "placeholders": 1, "markup": 1}


def test_the_names_of_sheets_fit_excel_and_differ(catalogue):
    names = [each.string.casefold() for each in catalogue if each.context == SHEET]
    assert len(set(names)) == len(names) > 30
    assert [name for name in names if len(name) > 31 or re.search(r"[][:*?/\\']", name)] == []


def test_the_words_that_are_read_back_have_one_meaning_each(catalogue):
    headings = [normalise(each.string) for each in catalogue if each.context == QUESTIONS]
    assert len(set(headings)) == len(headings)
    for singular, plural in (each.id for each in catalogue if each.context == UNIT):
        assert english_unit(local_unit(plural)) == plural
        assert english_unit(local_unit(singular)) in (singular, plural)
        # Somebody may type the English word.
        assert english_unit(plural) == plural
        assert name_key(english_unit(singular)) in (name_key(singular), name_key(plural))


def test_no_pattern_takes_the_sentences_of_another(catalogue):
    for each in (each for each in catalogue if each.context == STORED):
        values = {name: "7 x" if name == "amount" else "7" for name, _ in placeholders(each.id)}
        assert local_text(each.id.format(**values)) == each.string.format(**values)


def test_french_has_its_own_typography():
    with (messages.LOCALES / "fr.po").open("rb") as file:
        catalogue = read_po(file)
    assert "Model-translated" in catalogue.header_comment
    texts = (re.sub("`.*?`|<.*?>", "", text) for each in catalogue if each.id for text in forms(each.string))
    assert [text for text in texts if re.search("'|« |[^\u00a0][:;?!»%]|DALYs", text)] == []


def test_english_loads_no_catalogue():
    program = """
import sys
from averted.language import stored, units
from averted.report import wording
assert wording.label("dalys_averted") + wording.day("2024-07-01") + wording.share(1, 2) == "DALYs averted1 July 202450%"
assert stored.local_text("It has no quantity.") + units.local_plural("net") == "It has no quantity.nets"
assert "babel" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", program], check=True)
