"""The report's tables as an Excel workbook."""

import io
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import polars as pl
from xlsxwriter import Workbook

from averted.errors import AvertedError, Problem
from averted.language.catalogue import SHEET
from averted.language.messages import about_translation, message, say, translated
from averted.project.spreadsheets import MOST_ROWS, write_text
from averted.report import wording
from averted.schema.row import Row
from averted.schema.table import Column

from .columns import describe
from .money import money_of_ratios, what_costs_cover
from .tables import ReportTable

_GLOSSARY = ("heading", "column", "meaning")
FURTHER_COLUMNS = (*_GLOSSARY, "old", "new", "change", "volumes", "source_data", "method")
"""Those of the sheets that no SELECT makes."""
_WIDTHS = (13, 60)
_ABOUT = message("About", SHEET)
_PROSE_WIDTH = 110
_ENDS = {"lower": message("{heading}, 95% lower"), "upper": message("{heading}, 95% upper")}
_HEADER = {"bold": True, "font_color": "white", "bg_color": "#14425f", "text_wrap": True, "valign": "top"}
_STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 16, "font_color": "#14425f"},
    "header": _HEADER,
    "figure_header": _HEADER | {"align": "right"},
    "prose": {"text_wrap": True, "valign": "top"},
    "link": {"font_color": "#14425f", "underline": 1, "valign": "top"},
    "name": {"bold": True, "valign": "top"},
    # Excel then keeps it as text even when the cell is edited.
    "text": {"quote_prefix": True},
    "year": {"num_format": "0", "align": "left"},
    "large": {"num_format": "#,##0"},
    "medium": {"num_format": "#,##0.00"},
    "small": {"num_format": "0.00000"},
    "tiny": {"num_format": "0.00E+00"},
}


def workbook(
    sheets: Sequence[ReportTable],
    release: Row,
    settings: Mapping[str, Any],
    remarks: Sequence[str],
    mark: str,
) -> bytes:
    """A sheet without rows is left out. `remarks` go on the first, and `mark` in the file's properties."""
    filled = [sheet for sheet in sheets if sheet.rows.height]
    currency = settings["project"]["currency"]
    of_ratios = money_of_ratios(settings)
    columns = {name: describe(name, currency, of_ratios) for sheet in filled for name in sheet.rows.columns}
    glossary = pl.DataFrame(
        [(_heading(column), column.name, column.description) for column in columns.values()],
        schema=list(_GLOSSARY),
        orient="row",
    )
    filled.append(ReportTable(message("Columns", SHEET), message("What each heading means."), glossary))
    filled = [
        replace(each, title=translated(each.title, SHEET), meaning=translated(each.meaning))
        for each in filled
    ]

    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"comments": mark})
        styles = {name: book.add_format(style) for name, style in _STYLES.items()}
        _about_sheet(
            book.add_worksheet(translated(_ABOUT, SHEET)),
            styles,
            _statements(release, settings, remarks),
            filled,
        )
        for sheet in filled:
            _table_sheet(book.add_worksheet(sheet.title), styles, sheet, columns)
    return content.getvalue()


def _statements(release: Row, settings: Mapping[str, Any], remarks: Sequence[str]) -> list[tuple[str, str]]:
    return [
        (say("Project"), release["project"]),
        (
            say("Release"),
            say(
                "{release}, published on {day} with Averted {version}.",
                release=release["release"],
                day=wording.day(release["published_at"]),
                version=release["averted_version"],
            ),
        ),
        (say("DALYs"), translated(wording.WHAT_A_DALY_IS)),
        (say("Impact"), translated(wording.MODELLED_AND_GROSS)),
        (say("Approach"), wording.approach(settings["method"])),
        (say("Method"), wording.valuation(settings["method"])),
        (say("Intervals"), wording.uncertainty(settings["uncertainty"])),
        (say("Additional impact"), translated(wording.ADDITIONAL)),
        (say("Costs"), what_costs_cover(settings)),
        (say("Empty cells"), say("An empty cell is unknown or does not apply. It is not zero.")),
        *((say("Note"), remark) for remark in remarks),
        *([(say("Translation"), about_translation())] if about_translation() else []),
    ]


def _about_sheet(
    page: Any, styles: Mapping[str, Any], statements: list[tuple[str, str]], sheets: list[ReportTable]
) -> None:
    page.hide_gridlines(2)
    page.set_column(0, 0, 26)
    page.set_column(1, 1, _PROSE_WIDTH)
    page.set_landscape()
    page.fit_to_pages(1, 0)
    page.set_row(0, 26)
    page.write_string(0, 0, say("Health impact report"), styles["title"])
    for row, (name, text) in enumerate(statements, 2):
        page.write_string(row, 0, name, styles["name"])
        write_text(page, row, 1, text, styles["prose"])
        page.set_row(row, _height(text))
    start = len(statements) + 3
    page.write_row(start, 0, (say("Sheet"), say("What it holds")), styles["header"])
    for row, sheet in enumerate(sheets, start + 1):
        page.write_url(row, 0, f"internal:'{sheet.title}'!A1", styles["link"], sheet.title)
        page.write_string(row, 1, sheet.meaning, styles["prose"])
        page.set_row(row, _height(sheet.meaning))


def _height(text: str) -> float:
    """In points. Not every spreadsheet fits a row to wrapped text by itself."""
    return 3 + 15 * len(textwrap.wrap(text, _PROSE_WIDTH))


def _table_sheet(
    page: Any, styles: Mapping[str, Any], sheet: ReportTable, columns: Mapping[str, Column]
) -> None:
    rows = sheet.rows
    if rows.height > MOST_ROWS:
        what = f"The sheet {sheet.title} has more rows than Excel holds."
        raise AvertedError(Problem(what, "Narrow first_year and last_year in averted.toml."))
    for index, series in enumerate(rows):
        longest = max(map(len, series.drop_nulls().unique()), default=0) if series.dtype == pl.String else 0
        page.set_column(
            index, index, min(max(longest + 2, _WIDTHS[0] + 2 * series.dtype.is_float()), _WIDTHS[1])
        )
        header = styles["figure_header" if series.dtype.is_float() else "header"]
        page.write_string(0, index, _heading(columns.get(series.name) or describe(series.name, "")), header)
        _write_column(page, styles, index, series)
    page.set_row(0, 48)
    page.freeze_panes(1, 1)
    page.autofilter(0, 0, rows.height, rows.width - 1)
    page.set_landscape()
    page.repeat_rows(0)


def _write_column(page: Any, styles: Mapping[str, Any], column: int, values: pl.Series) -> None:
    """By type, never by content, so that a user's text never becomes a formula or a link."""
    is_year = values.name == "year" or values.name.endswith(("_source_year", "from_year", "price_year"))
    for row, value in enumerate(values.to_list(), 1):
        if isinstance(value, str):
            write_text(page, row, column, value, styles["text"])
        elif isinstance(value, bool):
            page.write_boolean(row, column, value)
        elif value is not None:
            page.write_number(row, column, value, styles["year" if is_year else _number_style(abs(value))])


def _number_style(size: float) -> str:
    """A number that is not zero must not show as zero."""
    if size >= 100 or size % 1 == 0:
        return "large"
    return "medium" if size >= 1 else "small" if size >= 0.001 else "tiny"


def _heading(column: Column) -> str:
    name, _, end = column.name.rpartition("_")
    words = (
        say(_ENDS[end], heading=wording.label(name)) if name and end in _ENDS else wording.label(column.name)
    )
    return f"{words} ({column.unit})" if column.unit and column.unit.lower() not in words.lower() else words
