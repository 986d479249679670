"""Reads files into source tables, and accounts for every file and row."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

import polars as pl

from averted.errors import AvertedError, Problem, did_you_mean
from averted.products.portfolio import products_of
from averted.project.settings.load import setting_name
from averted.project.settings.mistakes import SETTINGS_FILE
from averted.project.settings.reading import covers, files_key
from averted.project.settings.sections import Settings
from averted.reference.sources import OWN_FOLDERS, SOURCES
from averted.schema.source_tables import NOTES, SOURCE_FILES, SOURCE_TABLES
from averted.sources.extraction.extract import MOST_EXAMPLES, Context, Extract, Note
from averted.sources.extraction.layout import Layout
from averted.sources.files.formats import is_document, sheets
from averted.sources.files.members import Member, members
from averted.sources.publishers.editions import (
    declared_edition,
    download_date,
    edition_in_name,
    named_edition,
)
from averted.sources.publishers.pct import refuse_overlapping_files
from averted.sources.volumes.double_counting import refuse_overlaps
from averted.sources.volumes.names import check_names

from .finding_tables import find_tables, other_sheet
from .recognition import folder_of, nearest, recognise

_TABLES = {table.name: table for table in SOURCE_TABLES}
_LONGEST_EXAMPLE = 80
_REPEATABLE = ("source.custom", "source.coefficients")
_ACROSS_FILES: dict[str, Callable[[pl.DataFrame], pl.DataFrame]] = {
    "source.pct": refuse_overlapping_files,
    "source.distribution": refuse_overlaps,
}


@dataclass(frozen=True)
class Reading:
    """The result of reading some files: their rows by table, a row for each file, and what was set aside."""

    tables: dict[str, pl.DataFrame]
    files: pl.DataFrame
    notes: pl.DataFrame


@dataclass(eq=False)
class _FileResult:
    """The result of reading one file, archive member or worksheet."""

    file: str
    sha256: str
    notes: dict[tuple[str, str], Note]
    layout: Layout | None = None
    edition: str | None = None
    rows_read: int = 0
    rows: pl.DataFrame = field(default_factory=pl.DataFrame)

    def set_aside(self, where: pl.Expr, reason: str) -> None:
        gone = self.rows.filter(where)
        if gone.height:
            self.notes["set_aside", reason] = Note(gone.height, gone["row"][0])
            self.rows = self.rows.filter(~where)


def checked_context(settings: Settings) -> Context:
    """Raises if `[places]`, `[product_names]`, `[packs]` or `[files]` names an unknown country or product."""
    context = Context(settings, {name: product.unit for name, product in products_of(settings).items()})
    check_names(context)
    return context


def read_folder(files: Mapping[str, Path], folder: str, context: Context) -> Reading:
    """Every table of one source. `files` gives the path of each file in its folder, by name."""
    # Of two copies, the one with the shorter name is likely to be the original.
    names = sorted(files, key=lambda name: (len(name), name))
    results = [result for name in names for result in _read(files[name], name, folder, context)]
    return _reading(results, SOURCES[folder].tables, folder)


def read_file(path: Path, name: str, folder: str | None, context: Context) -> Reading:
    """One file alone, with the tables that it feeds. Without a folder, it may be of any source."""
    results = list(_read(path, name, folder, context))
    tables = dict.fromkeys(result.layout.table for result in results if result.layout)
    return _reading(results, tables, folder or "")


def read_other_files(files: Mapping[str, Path], settings: Settings) -> Reading:
    """Accounts for the files that lie in no source's folder, and stops on any that holds data."""
    results = []
    for name, path in files.items():
        for member in members(path, name):
            _refuse_stray_data(member, settings)
            results.append(_passed_over(member, "lies in no source's folder"))
    return _reading(results, (), "")


def _refuse_stray_data(member: Member, settings: Settings) -> None:
    options = settings.for_file(member.file)
    try:
        readable = [] if is_document(member.file) else list(sheets(member, options.encoding))
    except AvertedError:
        return
    for sheet in readable:
        if found := recognise(sheet, None, options.columns) or nearest(sheet, None, options.columns):
            remedy = f"Move it to inputs/{folder_of(found[0])}/, or out of inputs/ if it is not to be used."
            raise AvertedError(
                Problem(f"holds data ({found[0].name}), but lies in no source's folder.", remedy, member.file)
            )


def refuse_settings_for_no_file(names: Collection[str], settings: Settings) -> None:
    """A typing mistake in a key of `[files]` would otherwise leave its settings without effect."""
    for key in settings.files:
        if "*" not in key and not any(covers(key, name) or covers(name, key) for name in names):
            remedy = (
                f"{did_you_mean(key, map(files_key, names))}Give a path below inputs/, or remove the table."
            )
            raise AvertedError(
                Problem(f"{setting_name(['files', key])} names no file.", remedy, SETTINGS_FILE)
            )


def _read(path: Path, name: str, folder: str | None, context: Context) -> Iterator[_FileResult]:
    for member in members(path, name):
        if is_document(member.file):
            yield _passed_over(member, "is a document, not a table")
        else:
            yield from _read_member(member, folder, context)


def _read_member(member: Member, folder: str | None, context: Context) -> Iterator[_FileResult]:
    checksum = member.sha256  # Also enforces the limit on unpacked size, before any parsing.
    found, passed_over = find_tables(member, folder, context.settings)
    for table in found:
        options = context.settings.for_file(f"{member.file}/{table.sheet.title}")
        extract = Extract(table.file, table.sheet, table.layout, table.header, options, context)
        if passed_over and table is found[0]:
            reason = "has sheets that are hidden, not chosen or in no known layout, and were not read"
            extract.note("warning", reason, examples=passed_over)
        try:
            yield _extracted(extract, member.citation, checksum)
        except AvertedError as error:
            if len(found) == 1 or not table.layout.loose:
                raise
            raise AvertedError(*error.problems, other_sheet(member.file, table.sheet)) from None


def _extracted(extract: Extract, citation: str, checksum: str) -> _FileResult:
    published = folder_of(extract.layout) not in OWN_FOLDERS
    declared = declared_edition(extract.options)
    if published:
        extract.edition = (
            named_edition(*extract.remarks) or edition_in_name(extract.file) or named_edition(citation)
        )
    rows = extract.layout.read(extract)
    edition = declared or ((extract.edition or download_date(extract.file)) if published else None)
    for warning in extract.sheet.warnings:
        extract.note("warning", warning)
    if rows.is_empty():
        extract.note("warning", "holds nothing that a model uses")
    return _FileResult(
        extract.file, checksum, extract.notes, extract.layout, edition, extract.rows_read, rows
    )


def _passed_over(member: Member, reason: str) -> _FileResult:
    return _FileResult(member.file, member.sha256, {("set_aside", reason): Note()})


def _reading(results: list[_FileResult], tables: Iterable[str], folder: str) -> Reading:
    frames = {
        name: _table(name, [result for result in results if result.layout and result.layout.table == name])
        for name in tables
    }
    results = sorted(results, key=lambda result: result.file)
    files = [
        (
            result.file,
            folder_of(result.layout) if result.layout else folder or "none",
            result.layout and result.layout.name,
            *(result.edition, result.sha256, result.rows_read, result.rows.height),
        )
        for result in results
    ]
    notes = [
        (result.file, kind, reason, note.rows, note.first_row, _examples(note))
        for result in results
        for (kind, reason), note in result.notes.items()
    ]
    return Reading(
        frames,
        pl.DataFrame(files, SOURCE_FILES.schema, orient="row"),
        pl.DataFrame(notes, NOTES.schema, orient="row"),
    )


def _examples(note: Note) -> str | None:
    return "; ".join(example[:_LONGEST_EXAMPLE] for example in list(note.examples)[:MOST_EXAMPLES]) or None


def _table(name: str, results: list[_FileResult]) -> pl.DataFrame:
    table = _TABLES[name]
    _set_aside_copies(
        results, [column for column in table.schema if column not in ("file", "row", "edition")]
    )
    if name in _REPEATABLE:
        _set_aside_repeats(
            results, [column for column in table.schema if column not in ("file", "row", "source")]
        )
    parts = [
        result.rows.with_columns(file=pl.lit(result.file), edition=pl.lit(result.edition, pl.String))
        for result in results
        if result.rows.height
    ]
    if parts and name in _ACROSS_FILES:
        parts = [_ACROSS_FILES[name](pl.concat(parts, how="diagonal_relaxed"))]
    return table.conform(*parts)


def _set_aside_copies(results: list[_FileResult], columns: list[str]) -> None:
    """A file that gives just the rows of another counts once, under whatever name and in whatever format."""

    @cache
    def rows_hash(result: _FileResult) -> int:
        """The same for the same rows in any order."""
        rows = result.rows.select(column for column in columns if column in result.rows.columns)
        return int(rows.hash_rows().to_numpy().sum())

    originals: list[_FileResult] = []
    for result in sorted(results, key=lambda result: result.edition or "", reverse=True):
        alike = (other for other in originals if other.rows.height == result.rows.height)
        original = next((other for other in alike if rows_hash(other) == rows_hash(result)), None)
        if original:
            result.set_aside(pl.lit(True), f"is a copy of {original.file}")
        elif result.rows.height:
            originals.append(result)


def _set_aside_repeats(results: list[_FileResult], columns: list[str]) -> None:
    """The same figure given twice counts once. Two figures for one key are left for the table's rules."""
    seen: set[tuple[object, ...]] = set()
    for result in results:
        repeats = []
        for row, *figure in result.rows.select("row", *columns).rows():
            if tuple(figure) in seen:
                repeats.append(row)
            seen.add(tuple(figure))
        result.set_aside(pl.col("row").is_in(repeats), "repeats an earlier row")
