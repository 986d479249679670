"""Adds the rows of large tables to a finished workbook.

XlsxWriter writes one cell at a time in Python, which took longer than all the rest of a small refresh. So it
writes everything but the rows, and their XML is made here a column at a time.
"""

import io
import re
from collections.abc import Mapping
from xml.sax.saxutils import escape
from zipfile import ZIP_DEFLATED, ZipFile

import polars as pl
from xlsxwriter.utility import xl_col_to_name, xl_range

CELL_STYLES = ("text", "year", "large", "medium", "small", "tiny")
"""Row 2 of each sheet must hold one blank cell in each of these styles. That row shows their numbers in the file."""

_LONGEST_TEXT = 32_767
# Excel spells a character that XML cannot hold as _x0007_, so text that looks like that is spelt out too.
_NEEDS_CODE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def with_rows(workbook: bytes, tables: Mapping[int, pl.DataFrame]) -> bytes:
    """`tables` gives the rows to put below the header of each sheet, by the sheet's number."""
    parts = {f"xl/worksheets/sheet{number}.xml": rows for number, rows in tables.items()}
    content = io.BytesIO()
    with ZipFile(io.BytesIO(workbook)) as old, ZipFile(content, "w") as new:
        for entry in old.infolist():
            part = old.read(entry)
            if entry.filename in parts:
                part = _filled(part.decode(), parts[entry.filename]).encode()
            new.writestr(entry, part, ZIP_DEFLATED, compresslevel=3)
    return content.getvalue()


def _filled(sheet: str, rows: pl.DataFrame) -> str:
    top, _, rest = sheet.partition('<row r="2"')
    samples, _, bottom = rest.partition("</row>")
    styles = dict(zip(CELL_STYLES, re.findall(r' s="(\d+)"', samples), strict=True))
    top = re.sub(r'(?<=<dimension ref=")[^"]*', xl_range(0, 0, rows.height, rows.width - 1), top, count=1)
    number = pl.int_range(2, rows.height + 2, eager=True).cast(pl.String)
    cells = [_cells(column, xl_col_to_name(index) + number, styles) for index, column in enumerate(rows)]
    lines = pl.concat_str(
        pl.format('<row r="{}">', pl.lit(number)), *cells, pl.lit("</row>"), ignore_nulls=True
    )
    return top + str(pl.select(lines.str.join()).item()) + bottom


def _cells(column: pl.Series, addresses: pl.Series, styles: Mapping[str, str]) -> pl.Expr:
    """By type, never by content, so that a user's text never becomes a formula or a link. Null for an empty cell."""
    address, value = pl.lit(addresses), pl.lit(column)
    if column.dtype == pl.String:
        texts = {text: _xml_text(text) for text in column.drop_nulls().unique()}
        cell = f'<c r="{{}}" s="{styles["text"]}" t="inlineStr"><is><t xml:space="preserve">{{}}</t></is></c>'
        return pl.format(cell, address, value.replace(texts))
    if column.dtype == pl.Boolean:
        return pl.format('<c r="{}" t="b"><v>{}</v></c>', address, value.cast(pl.Int8))
    is_year = column.name == "year" or column.name.endswith(("_source_year", "from_year"))
    style = pl.lit(styles["year"]) if is_year else _number_style(value.cast(pl.Float64), styles)
    return pl.format('<c r="{}" s="{}"><v>{}</v></c>', address, style, value)


def _number_style(value: pl.Expr, styles: Mapping[str, str]) -> pl.Expr:
    """A number that is not zero must not show as zero."""
    size = value.abs()
    fits = {"large": (size >= 100) | (value == value.round()), "medium": size >= 1, "small": size >= 0.001}
    return pl.coalesce(
        *(pl.when(fit).then(pl.lit(styles[name])) for name, fit in fits.items()), pl.lit(styles["tiny"])
    )


def _xml_text(text: str) -> str:
    return escape(_NEEDS_CODE.sub(lambda found: f"_x{ord(found[0]):04X}_", text[:_LONGEST_TEXT]))
