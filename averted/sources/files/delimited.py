"""Reads comma-, semicolon- and tab-separated text in blocks, so that a large file needs little memory."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import islice
from typing import IO

import numpy as np
import polars as pl

from averted.errors import AvertedError, Problem
from averted.sources.files import limits

from .decoding import decode
from .limits import check_limit
from .members import Member
from .sheet import TOP_ROWS, Sheet, cell_name, text_block

SEPARATORS = ",;\t|"
_FIRST_BLOCK = 1 << 16
_BLOCK = 1 << 23
_MOST_LINES_IN_A_CELL = 200
_DECLARED_SEPARATOR = re.compile(r'"?sep=(.)"?\s*\n', re.IGNORECASE)


def delimited_sheet(member: Member) -> Sheet:
    warnings: list[str] = []
    with member.open() as stream:
        text = decode(next(_pieces(stream, member.file)), member.file, 1, warnings)
    separator = _separator(text)
    top = _split(text, separator, member.file, 1)[:TOP_ROWS]
    width = max(map(len, top), default=1)

    def blocks() -> Iterator[pl.DataFrame]:
        row = 1
        with member.open() as stream:
            for piece in _pieces(stream, member.file):
                block = _regular(piece, separator, width, row) if row > 1 else None
                if block is None:
                    rows = _split(decode(piece, member.file, row, warnings), separator, member.file, row)
                    _refuse_cut_off(piece, rows, width, member.file, row)
                    block = text_block(rows, row).with_columns(
                        fields=pl.Series(map(len, rows), dtype=pl.Int32)
                    )
                row += block.height
                yield block

    return Sheet(top, lambda: _one_ahead(blocks()), separator=separator, warnings=warnings)


def _one_ahead(blocks: Iterator[pl.DataFrame]) -> Iterator[pl.DataFrame]:
    """Parses the next block while the reader works on this one."""
    with ThreadPoolExecutor(1) as thread:
        coming = thread.submit(next, blocks, None)
        while (block := coming.result()) is not None:
            coming = thread.submit(next, blocks, None)
            yield block


def _pieces(stream: IO[bytes], file: str) -> Iterator[bytes]:
    """Runs of whole records: a piece never ends inside quotes."""

    def line() -> bytes:
        rest = stream.readline(limits.LINE_BYTES + 1)
        check_limit(file, len(rest), limits.LINE_BYTES, "bytes in a line", "Check that it is a table.")
        return rest

    piece = stream.read(_FIRST_BLOCK).removeprefix(codecs.BOM_UTF8)
    while piece:
        parts, quotes = [piece], _count(piece, '"')
        while len(parts) == 1 or (quotes % 2 and len(parts) < _MOST_LINES_IN_A_CELL):
            parts.append(line())
            quotes += parts[-1].count(b'"')
        yield b"".join(parts)
        piece = stream.read(_BLOCK)


def _count(piece: bytes, character: str) -> int:
    return int(np.count_nonzero(np.frombuffer(piece, np.uint8) == ord(character)))


def _separator(text: str) -> str:
    """The one that splits the most lines into one same number of cells."""
    if declared := _DECLARED_SEPARATOR.match(text):
        return declared[1]

    def agreement(separator: str) -> tuple[int, int]:
        widths: Counter[int] = Counter()
        with suppress(csv.Error):
            rows = islice(csv.reader(io.StringIO(text, newline=""), delimiter=separator), 4 * TOP_ROWS)
            widths.update(len(row) for row in rows if len(row) > 1)
        return max(((lines * (width - 1), lines) for width, lines in widths.items()), default=(0, 0))

    return max(SEPARATORS, key=agreement)


def _regular(piece: bytes, separator: str, width: int, first_row: int) -> pl.DataFrame | None:
    """The fast way, for UTF-8 with one record to a line and none too long. None if this piece is not so."""
    if not piece.endswith(b"\n") or f'{separator} "'.encode() in piece[:_FIRST_BLOCK]:
        return None
    lines = _count(piece, "\n")
    if lines * width > limits.SHEET_CELLS:
        return None
    schema = {cell_name(position): pl.String for position in range(width)}
    try:
        block = pl.read_csv(piece, has_header=False, separator=separator, schema=schema, null_values="")
    except pl.exceptions.PolarsError:
        return None
    if block.height != lines:
        return None
    return block.with_columns(row=pl.int_range(first_row, first_row + block.height, dtype=pl.Int32))


def _split(text: str, separator: str, file: str, first_row: int) -> list[list[str]]:
    rows: list[list[str]] = []
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    line, width = 0, 0
    try:
        for cells in reader:
            # A quote that is never closed swallows the rows below it, separators and all.
            if reader.line_num > line + 1 and any(_holds_rows(cell, separator, width) for cell in cells):
                raise csv.Error
            line, width = reader.line_num, max(width, len(cells))
            rows.append(cells)
    except csv.Error:
        remedy = "Close or remove the quotation mark, or save the file from a spreadsheet."
        problem = Problem("has a quotation mark that is not closed.", remedy, file, first_row + len(rows))
        raise AvertedError(problem) from None
    check_limit(file, width, limits.COLUMNS, "columns", "Put the figures in rows instead.")
    check_limit(file, width * len(rows), limits.SHEET_CELLS, "cells, empty ones included")
    return rows


def _holds_rows(cell: str, separator: str, width: int) -> bool:
    return any(line.count(separator) >= max(width - 1, 2) for line in cell.splitlines()[1:])


def _refuse_cut_off(piece: bytes, rows: list[list[str]], width: int, file: str, first_row: int) -> None:
    """A last line that is unfinished, and shorter than all those before it, is a download that broke off."""
    if piece.endswith((b"\n", b"\r")) or len(rows) < 3:
        return
    last = rows[-1]
    if width / 2 < len(last) < min(map(len, rows[-20:-1])):
        remedy = "Download or save the file again. If it is whole, end its last line with Enter."
        raise AvertedError(
            Problem("breaks off in its last row.", remedy, file, first_row + len(rows) - 1, last[-1])
        )
