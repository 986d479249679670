"""Brings every catalogue in averted/locales/ up to date. With a language's code, it first starts that one.

Messages come from the calls of averted/language/messages.py, from the SQL that stores sentences, and from the
registries of products, parameters, columns and countries, so that no sentence is written twice.
"""

import ast
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import count, product
from pathlib import Path
from typing import get_args
from unittest.mock import patch

import jinja2
import numpy as np
from babel.messages.catalog import Catalog
from babel.messages.pofile import read_po, write_po

from averted.engine.setting_tables import indicator_defaults
from averted.explanation.recording import Recorded
from averted.language import catalogue
from averted.language.catalogue import COUNTRY_NAME, QUESTIONS, SHEET, STORED, UNIT
from averted.models.core.daly import Convention, Discounting
from averted.models.core.model import InputValues
from averted.models.core.notes import NOTES, note_text
from averted.products.parameters import stratum_and_input
from averted.products.portfolio import load_products
from averted.products.product import Product
from averted.project.database import database_of
from averted.reference.approaches import APPROACHES
from averted.reference.areas import AREA_BASES
from averted.reference.evidence import GRADES
from averted.reference.indicators import INDICATORS, how_to_add
from averted.reference.places import country_rows
from averted.reference.publications import UPDATES, publications
from averted.reference.spelling import plural
from averted.reference.vocabulary import vocabulary
from averted.report.columns import column_of
from averted.report.references import RANGE, reason_of
from averted.report.tables import report_tables
from averted.report.wording import label
from averted.report.workbook import FURTHER_COLUMNS
from averted.schema.tables import PUBLISHED_TABLES
from averted.sources.amounts.chains import COUNTED_WORDS
from averted.sources.amounts.items import items_of
from averted.sources.names.answers import HEADINGS, NO, YES

ROOT = Path(__file__).parent.parent
LOCALES = ROOT / "averted" / "locales"
HEADER = """\
# Averted's documents in {language}.
# Model-translated: a language model wrote it, and no translator has reviewed it."""

Found = tuple[str | None, str | tuple[str, str], str]
"""A message's context, its English (with the plural, if it has one), and where it is from."""

_SQL_WITH_SENTENCES = (
    "averted/planning/offers.sql",
    "sql/coefficients/doubtful_coefficients.sql",
    "sql/coefficients/missing_coefficients.sql",
    "sql/impact/distribution_account.sql",
    "sql/impact/unmodelled_distribution.sql",
    "sql/indicators/carried_values.sql",
)
_NAMING_A_STEP = ("named", "per_unit", "solved")


def extracted() -> Catalog:
    template = Catalog()
    for context, text, origin in (
        *_in_python(),
        *_in_templates(),
        *_in_sql(),
        *_of_tables(),
        *_of_reference(),
        *_of_products(),
    ):
        if text:
            template.add(text, context=context, auto_comments=[origin])
    for each in template:
        each.flags.clear()  # Babel takes the "% i" of "95% interval" for a placeholder.
    return template


def _call(function: str, texts: list[object], origin: str, context: str | None = None) -> Iterator[Found]:
    if texts and isinstance(texts[0], str):
        if function == "say_count":
            yield None, (texts[0], str(texts[1])), origin
        elif function in ("say", "message", "stored", *_NAMING_A_STEP):
            yield STORED if function == "stored" else context, texts[0], origin


def _in_python() -> Iterator[Found]:
    for path in sorted((ROOT / "averted").rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and isinstance(node.func, ast.Name):
                texts = [each.value if isinstance(each, ast.Constant) else None for each in node.args]
                has_context = node.func.id == "message" and len(texts) == 2
                context = getattr(catalogue, ast.unparse(node.args[1])) if has_context else None
                yield from _call(node.func.id, texts, path.relative_to(ROOT).as_posix(), context)


def _in_templates() -> Iterator[Found]:
    for path in sorted((ROOT / "averted/report/templates").glob("*.html")):
        for node in jinja2.Environment().parse(path.read_text(encoding="utf-8")).find_all(jinja2.nodes.Call):
            texts = [getattr(each, "value", None) for each in node.args]
            yield from _call(getattr(node.node, "name", ""), texts, path.relative_to(ROOT).as_posix())


def _in_sql() -> Iterator[Found]:
    """Each text of several words. A placeholder of `format` is a number if it has a precision."""
    for name in _SQL_WITH_SENTENCES:
        select = re.sub(r"--.*", "", (ROOT / name).read_text(encoding="utf-8"))
        for quoted in re.findall(r"'((?:[^']|'')*)'", select):
            text, numbers = quoted.replace("''", "'").strip(), count(1)
            named = re.sub(
                r"{(:.+?)?}", lambda at, n=numbers: f"{{{'number' if at[1] else 'words'}_{next(n)}}}", text
            )
            if " " in text:
                yield STORED if named != text else None, named, name


def _of_tables() -> Iterator[Found]:
    with database_of({table.name: table.conform() for table in PUBLISHED_TABLES}) as database:
        tables = report_tables(database).values()
    for table in tables:
        yield SHEET, table.title, "The name of a sheet: at most 31 letters"
        yield None, table.meaning, "What a sheet holds"
    for name in dict.fromkeys([*(name for table in tables for name in table.rows.columns), *FURTHER_COLUMNS]):
        column = column_of(name)
        yield None, label(re.sub("_(lower|upper)$", "", name)), "A column's heading"
        yield None, column.meaning, "A column's meaning"
        yield None, column.unit, "A column's unit"


def _of_reference() -> Iterator[Found]:
    yield from ((COUNTRY_NAME, row["name"], row["iso3"]) for row in country_rows())
    yield from (
        (QUESTIONS, text, "Read back from saved workbooks: never change it") for text in (*HEADINGS, YES, NO)
    )
    yield from ((None, text, "A grade of evidence") for grade in GRADES.items() for text in grade)
    yield from ((None, text, "What an area's figure rests on") for text in AREA_BASES.values())
    yield from ((None, text.replace("_", " "), "A way of discounting") for text in get_args(Discounting))
    files = (*publications().values(), *(each.publication for each in UPDATES))
    yield from ((None, file.title, "A publisher's file") for file in files)
    yield STORED, how_to_add("{words}", "{code_folder}", "{code}"), 'It finishes "Add ..."'
    yield from ((None, text, "An approach") for text in APPROACHES)
    yield from ((None, text, "A movement of goods") for text in (*vocabulary()["movements"], "done"))


def _of_products() -> Iterator[Found]:
    for approach in APPROACHES:
        products = load_products({}, None, approach)
        units = {name: each.unit for name, each in products.items()}
        measures = (measure for name in units for item in items_of(name, units) for measure in item.counts)
        for unit in (*measures, *COUNTED_WORDS):
            yield UNIT, (unit, plural(unit)), "Read back from saved workbooks: never change it"
        for each in products.values():
            yield None, each.title, "A product"
            yield from _of_parameters(each)
            yield from _of_sources(value.source for value in each.assignments)
            yield from _of_calculation(each)
            for need in each.model.needs:
                if need.required and need.indicator in INDICATORS:
                    yield None, INDICATORS[need.indicator].supply, 'It finishes "Add ..."'
            if each.model.endemic or each.model.mass_treatment:
                yield None, note_text("not_endemic", each.model.disease), "A note"
                yield None, label(each.model.disease), "A disease"
    yield from _of_sources(each["source"] for each in indicator_defaults())
    yield from ((None, note, "A note") for note in NOTES.values() if "{" not in note)


def _of_parameters(product: Product) -> Iterator[Found]:
    for name, parameter in product.parameters.items():
        stratum, short = stratum_and_input(name)
        yield None, label(short), "An input"
        yield None, label(stratum), "A group"
        yield None, parameter.shown_unit, "An input's unit"
        yield None, parameter.meaning, "An input's meaning"
        for key in ("question", "assumed") if parameter.question else ():
            yield None, parameter.question[key], "A figure that only the programme knows"


def _of_sources(sources: Iterable[str]) -> Iterator[Found]:
    for part in (part for source in sources for part in source.split(RANGE)):
        yield None, reason_of(part) or "", "The reason for an assumption"


def _of_calculation(of: Product) -> Iterator[Found]:
    """Runs the model as an explanation does, with its optional inputs and switches set in each way."""
    found: list[Found] = []
    as_step = Recorded.as_step

    def noted(value: Recorded, text: str, group: str, per_unit: bool) -> Recorded:
        found.append((None, text, "A step of a calculation"))
        found.extend((None, label(part), "A group") for part in group.split(", "))
        return as_step(value, text, group, per_unit)

    shipped = {each.parameter: each.estimate.value for each in of.assignments}
    needs = {need.indicator: 0.1 for need in of.model.needs}
    for switch, optional in product((0, 1), (np.nan, 0.1)):
        values = dict.fromkeys(of.parameters, optional) | needs | shipped
        values |= {name: switch for name, each in of.parameters.items() if each.kind == "switch"}
        x = InputValues({name: Recorded(float(value), "input", label=name) for name, value in values.items()})
        with patch.object(Recorded, "as_step", noted), np.errstate(all="ignore"), suppress(ValueError):
            population = of.model.run(x, Convention()).population
            found.append((None, str(population), "Whom a result covers"))
            found.extend(
                (None, label(name), "An outcome") for name in of.model.net_other_outcomes(x, Convention())
            )
    return iter(found)


def update(path: Path, template: Catalog) -> None:
    """A new message has no translation, and one that is no longer used is removed."""
    messages = Catalog(path.stem, project="Averted", fuzzy=False, charset="utf-8")
    if path.exists():
        with path.open("rb") as file:
            messages = read_po(file)
    else:
        messages.header_comment = HEADER.format(language=messages.locale.english_name)
    messages.update(template, no_fuzzy_matching=True, update_creation_date=False)
    for each in messages:
        each.flags &= {"fuzzy"}
    with path.open("wb") as file:
        write_po(file, messages, width=120, ignore_obsolete=True)
    print(
        f"{path.name}: {sum(not all(np.atleast_1d(each.string)) for each in messages)} messages to translate"
    )


if __name__ == "__main__":
    template = extracted()
    for path in sorted({*LOCALES.glob("*.po"), *(LOCALES / f"{code}.po" for code in sys.argv[1:])}):
        update(path, template)
