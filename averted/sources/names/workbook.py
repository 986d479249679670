"""The workbook in which the analyst answers a run's questions about names, amounts and the programme's own figures."""

import io
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import xlsxwriter
from xlsxwriter.utility import xl_range_abs

from averted.language.catalogue import COUNTRY_NAME, QUESTIONS, SHEET, speaking
from averted.language.formats import local_order
from averted.language.messages import about_translation, message, say, translated
from averted.language.stored import local_chain, local_text
from averted.language.units import local_unit
from averted.project.folder import Project
from averted.project.questions_file import save_questions
from averted.project.settings.reading import EXCLUDE, IGNORE, NATIONAL, UNMODELLED
from averted.project.spreadsheets import write_text
from averted.reference.places import country_rows
from averted.reference.spelling import plural
from averted.reference.vocabulary import entry_for
from averted.schema.row import Row
from averted.sources.amounts.items import items_of
from averted.sources.extraction.questions import Kind, Question
from averted.sources.files.workbook import TEMPLATE_LISTS

from .answers import (
    ANSWER,
    AREA,
    COLUMN,
    COUNTRY,
    COUNTS,
    FIGURE,
    FOR_PRODUCT,
    IN_COUNTRY,
    MEASURE,
    NAME,
    NO,
    NUMBER,
    PACK,
    PER_UNIT,
    PRODUCT,
    YES,
)
from .meanings import literal_name

_QUESTION, _CHAIN = message("Question", QUESTIONS), message("With the proposal", QUESTIONS)
_QUANTITY, _COST = message("Quantity in your file", QUESTIONS), message("Cost in your file", QUESTIONS)
_ROWS, _COMMENT = message("Rows", QUESTIONS), message("Comment", QUESTIONS)
_WHERE = message("First seen in", QUESTIONS)
_ASSUMED, _AT_STAKE = message("Until you answer", QUESTIONS), message("How much it matters", QUESTIONS)
_CODES = {"unmodelled": UNMODELLED, "ignore": IGNORE, "exclude": EXCLUDE, "national": NATIONAL}
"""Answers that are the same in every language, as they are in averted.toml."""

_Line = tuple[str | None, Mapping[str, str | float | None]]
"""A row's group, and its cells by their headings."""


@dataclass(frozen=True)
class _Sheet:
    title: str
    headings: tuple[str, ...]
    answers: tuple[str, ...]
    advice: str
    instruction: str = message(
        "The yellow cells hold Averted's proposals. Check every one, then save this workbook in inputs/names/. "
        "What you leave blank is asked again."
    )


_SHEETS: dict[Kind, _Sheet] = {
    "movement": _Sheet(
        message("Movements", SHEET),
        (NAME, COUNTS, COLUMN),
        (COUNTS,),
        message(
            "Say which rows count. The same goods are ordered, received and then issued: choose one of these movements."
        ),
    ),
    "product": _Sheet(
        message("Products", SHEET),
        (NAME, PRODUCT, NUMBER, MEASURE, _QUESTION, _CHAIN, FOR_PRODUCT),
        (PRODUCT, NUMBER, MEASURE),
        message(
            'Choose each product, and say what one of your quantities is. "{unmodelled}" counts it with no impact, and '
            '"{ignore}" leaves it out. If you change a proposed product, the next run asks about its amount again.'
        ),
    ),
    "pack": _Sheet(
        message("Packs", SHEET),
        (NAME, PACK, NUMBER, MEASURE, _QUESTION, _CHAIN, FOR_PRODUCT),
        (NUMBER, MEASURE),
        message(
            "Say what one of your quantities is. If they already count single items, and not packs, enter 1."
        ),
    ),
    "dose": _Sheet(
        message("Doses", SHEET),
        (NAME, PER_UNIT, MEASURE, _QUESTION, FOR_PRODUCT),
        (PER_UNIT,),
        message(
            "Say how much one person takes. Where that differs by age or weight, give the mean for your programme."
        ),
    ),
    "place": _Sheet(
        message("Places", SHEET),
        (NAME, COUNTRY),
        (COUNTRY,),
        message(
            'Choose each country. "{exclude}" counts its units with no impact, and "{ignore}" leaves them out.'
        ),
    ),
    "area": _Sheet(
        message("Areas", SHEET),
        (NAME, IN_COUNTRY, AREA),
        (AREA,),
        message(
            'Write each area as inputs/areas/ has it. "{national}" gives its units the figures of the whole country.'
        ),
    ),
}
_FIGURES = _Sheet(
    message("Your programme", SHEET),
    (FOR_PRODUCT, _QUESTION, ANSWER, _ASSUMED, _AT_STAKE, FIGURE),
    (ANSWER,),
    message(
        "Write a share with its sign, as in 40%. It holds for all countries and years, unless averted.toml gives another. "
        "Variants and packages of a product take its answer too, unless they have their own."
    ),
    message(
        "Only your programme knows these figures. Fill in those that you can, then save this workbook in inputs/names/. "
        "What you leave blank keeps its assumption."
    ),
)
_WIDTHS = {NAME: 46, PACK: 32, COUNTRY: 30, AREA: 30, _QUESTION: 50, _CHAIN: 62, _COMMENT: 90, _WHERE: 50}
_WIDTHS |= {_ASSUMED: 40, _AT_STAKE: 50}
_WIDTHS |= dict.fromkeys((NUMBER, PER_UNIT, COUNTS, _ROWS, IN_COUNTRY), 11) | {MEASURE: 17}
_USUAL_WIDTH = 22
_HEADER_ROW = 3
_YELLOW = {"bg_color": "#fff6cc", "border": 1, "border_color": "#d9d2ae"}
_STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True},
    "header": {"bold": True, "font_color": "white", "bg_color": "#14425f"},
    "text": {"quote_prefix": True},
    "prose": {"quote_prefix": True, "text_wrap": True},
    "answer": _YELLOW,
    # In a cell for numbers, 0.5% would lose its sign, and could not be told from a 0.005 that means 0.005%.
    "answer_as_text": _YELLOW | {"num_format": "@"},
    "number": {"num_format": "#,##0"},
}
_STYLE_OF = dict.fromkeys((_QUESTION, _ASSUMED, _AT_STAKE), "prose") | {ANSWER: "answer_as_text"}


def write_names_workbook(project: Project, questions: Sequence[Question], units: Mapping[str, str]) -> Path:
    """For the questions that stop a run."""
    with speaking(project.settings.project.language):
        pages = {
            sheet: [
                (question.group, _cells(question, units)) for question in questions if question.kind == kind
            ]
            for kind, sheet in _SHEETS.items()
        }
        return save_questions(project, _workbook(pages, units))


def write_figures_workbook(project: Project, figures: Sequence[Row]) -> Path:
    """For the figures that only the programme knows. Nothing is proposed, so that no default is accepted unread.

    They come in the current language.
    """
    lines: list[_Line] = [
        (
            row["product"],
            {FOR_PRODUCT: row["product"], _QUESTION: row["question"], ANSWER: None, FIGURE: row["figure"]}
            | {_ASSUMED: row["assumed"], _AT_STAKE: row["at_stake"]},
        )
        for row in figures
    ]
    return save_questions(project, _workbook({_FIGURES: lines}, {}))


def _workbook(pages: Mapping[_Sheet, Sequence[_Line]], units: Mapping[str, str]) -> bytes:
    measures = (
        _word(plural(each), name, units) for name in units for each in items_of(name, units)[-1].counts
    )
    choices = {
        PRODUCT: [UNMODELLED, IGNORE, *units],
        COUNTRY: [
            EXCLUDE,
            IGNORE,
            *sorted((translated(row["name"], COUNTRY_NAME) for row in country_rows()), key=local_order),
        ],
        MEASURE: sorted(set(measures), key=local_order),
    }
    own_units = [_word(units.get(product, ""), product, units) for product in choices[PRODUCT]]
    lists = {
        message("Products"): choices[PRODUCT],
        message("Their units"): own_units,
        message("Countries"): choices[COUNTRY],
        message("Measures"): choices[MEASURE],
    }
    above_zero = {"validate": "decimal", "criteria": ">", "value": 0}
    rules: dict[str, dict[str, object]] = {NUMBER: above_zero, PER_UNIT: above_zero}
    rules[COUNTS] = {"validate": "list", "source": [translated(word, QUESTIONS) for word in (YES, NO)]}
    for heading, values in choices.items():
        column = list(lists.values()).index(values)
        rules[heading] = {
            "validate": "list",
            "source": f"='{TEMPLATE_LISTS}'!{xl_range_abs(1, column, len(values), column)}",
        }

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        styles = {
            (name, starts_group): book.add_format(
                style | ({"top": 1, "top_color": "#14425f"} if starts_group else {})
            )
            for name, style in _STYLES.items()
            for starts_group in (False, True)
        }
        for sheet, lines in pages.items():
            if lines:
                _fill(book.add_worksheet(translated(sheet.title, SHEET)), sheet, lines, rules, styles)
        page = book.add_worksheet(TEMPLATE_LISTS)
        if not units:
            page.hide()
        for column, (heading, values) in enumerate(lists.items()):
            for row, text in enumerate([translated(heading), *values]):
                write_text(page, row, column, text, styles["text" if row else "header", False])
        page.set_column(0, len(lists) - 1, 30)
    return content.getvalue()


def _fill(
    page: Any,
    sheet: _Sheet,
    lines: Sequence[_Line],
    rules: Mapping[str, dict[str, object]],
    styles: Mapping[tuple[str, bool], Any],
) -> None:
    """A line stands above each group of names that differ only in their strength or pack."""
    page.write_string(0, 0, translated(sheet.instruction), styles["title", False])
    page.write_string(1, 0, translated(sheet.advice).format(**_CODES))
    if note := about_translation():
        page.write_string(2, 0, note)
    costs = [_COST] if any(cells.get(_COST) for _, cells in lines) else []
    further = (_QUANTITY, *costs, _ROWS, _COMMENT, _WHERE)
    headings = (*sheet.headings, *(heading for heading in further if heading in lines[0][1]))
    for column, heading in enumerate(headings):
        page.write_string(_HEADER_ROW, column, translated(heading, QUESTIONS), styles["header", False])
        page.set_column(
            column, column, max(_WIDTHS.get(heading, _USUAL_WIDTH), len(translated(heading, QUESTIONS)) + 1)
        )
        if heading in sheet.answers and heading in rules:
            page.data_validation(_HEADER_ROW + 1, column, _HEADER_ROW + len(lines), column, rules[heading])
    group = None
    for row, (its_group, cells) in enumerate(lines, _HEADER_ROW + 1):
        starts_group, group = its_group != group, its_group
        for column, heading in enumerate(headings):
            value = cells[heading]
            style = "answer" if heading in sheet.answers else "text" if isinstance(value, str) else "number"
            style = _STYLE_OF.get(heading, style)
            if isinstance(value, str):
                write_text(page, row, column, value, styles[style, starts_group])
            else:
                page.write(row, column, value, styles[style, starts_group])
    page.freeze_panes(_HEADER_ROW + 1, 1)


def _word(measure: str, product: str | None, units: Mapping[str, str]) -> str:
    """The unit of a product of the user's own is their text, and is not translated."""
    return local_unit(measure) if product and entry_for(product, units) else measure


def _cells(question: Question, units: Mapping[str, str]) -> dict[str, str | float | None]:
    proposal = question.proposal
    return {
        NAME: literal_name(question.name),
        **dict.fromkeys((PACK, COLUMN), question.pack),
        **dict.fromkeys((PRODUCT, AREA), proposal),
        COUNTRY: proposal and translated(proposal, COUNTRY_NAME),
        COUNTS: proposal and translated(proposal, QUESTIONS),
        **dict.fromkeys((NUMBER, PER_UNIT), question.number),
        MEASURE: question.measure and _word(plural(question.measure), question.product, units),
        FOR_PRODUCT: question.product,
        IN_COUNTRY: question.iso3,
        _QUESTION: local_text(question.wording) or None,
        _CHAIN: local_chain(question.chain) or None,
        _QUANTITY: question.quantity,
        _COST: question.cost,
        _ROWS: question.rows,
        _COMMENT: _comment(question),
        _WHERE: say("{file}, row {row}", file=question.file, row=question.row),
    }


def _comment(question: Question) -> str:
    """The names that are suggested for a place are countries, and are given as the list has them."""
    if question.kind != "place" or question.proposal == IGNORE:
        return local_text(question.comment)
    return local_text(
        re.sub(r'"([^"]+)"', lambda name: f'"{translated(name[1], COUNTRY_NAME)}"', question.comment)
    )
