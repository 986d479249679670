"""Reads files into source tables, and accounts for every file and row."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

import polars as pl

from averted.errors import AvertedError, Problem, did_you_mean
from averted.project.folder import Project
from averted.project.settings.load import setting_name
from averted.project.settings.mistakes import SETTINGS_FILE
from averted.project.settings.reading import covers, files_key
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

from .catalog import OWN_FOLDERS, SOURCES, Reading
from .finding_tables import find_tables, other_sheet
from .recognition import folder_of, nearest, recognise

_TABLES = {table.name: table for table in SOURCE_TABLES}
_LONGEST_EXAMPLE = 80
_REPEATABLE = ("source.custom", "source.coefficients")
_ACROSS_FILES: dict[str, Callable[[pl.DataFrame], pl.DataFrame]] = {
    "source.pct": refuse_overlapping_files,
    "source.distribution": refuse_overlaps,
}


@dataclass(eq=False)
class _Outcome:
    """What came of one file, archive member or worksheet."""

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


def project_context(project: Project) -> Context:
    context = Context(project.settings, {name: product.unit for name, product in project.products.items()})
    check_names(context)
    return context


def read_folder(project: Project, folder: str) -> Reading:
    context = project_context(project)
    files = {project.name_of(path): path for path in project.input_files(folder)}
    # Of two copies, the one with the shorter name is likely to be the original.
    names = sorted(files, key=lambda name: (len(name), name))
    outcomes = [outcome for name in names for outcome in _read(files[name], name, folder, context)]
    return _reading(outcomes, SOURCES[folder].tables, folder)


def read_file(path: Path, name: str, folder: str | None, context: Context) -> Reading:
    """One file alone, with the tables that it feeds. Without a folder, it may be of any source."""
    outcomes = list(_read(path, name, folder, context))
    tables = dict.fromkeys(outcome.layout.table for outcome in outcomes if outcome.layout)
    return _reading(outcomes, tables, folder or "")


def read_outside_folders(project: Project) -> Reading:
    context = project_context(project)
    _refuse_settings_for_no_file(project)
    placed = {path for folder in SOURCES for path in project.input_files(folder)}
    outcomes = []
    for path in project.input_files():
        if not any(path == other or (path.name == other.name and path.samefile(other)) for other in placed):
            for member in members(path, project.name_of(path)):
                _refuse_stray_data(member, context)
                outcomes.append(_passed_over(member, "lies in no source's folder"))
    return _reading(outcomes, (), "")


def _refuse_stray_data(member: Member, context: Context) -> None:
    options = context.settings.for_file(member.file)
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


def _refuse_settings_for_no_file(project: Project) -> None:
    """A slip in a key of `[files]` would otherwise leave its settings without effect."""
    names = [project.name_of(path) for path in project.input_files()]
    for key in project.settings.files:
        if "*" not in key and not any(covers(key, name) or covers(name, key) for name in names):
            remedy = (
                f"{did_you_mean(key, map(files_key, names))}Give a path below inputs/, or remove the table."
            )
            raise AvertedError(
                Problem(f"{setting_name(['files', key])} names no file.", remedy, SETTINGS_FILE)
            )


def _read(path: Path, name: str, folder: str | None, context: Context) -> Iterator[_Outcome]:
    for member in members(path, name):
        if is_document(member.file):
            yield _passed_over(member, "is a document, not a table")
        else:
            yield from _read_member(member, folder, context)


def _read_member(member: Member, folder: str | None, context: Context) -> Iterator[_Outcome]:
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


def _extracted(extract: Extract, citation: str, checksum: str) -> _Outcome:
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
    return _Outcome(extract.file, checksum, extract.notes, extract.layout, edition, extract.rows_read, rows)


def _passed_over(member: Member, reason: str) -> _Outcome:
    return _Outcome(member.file, member.sha256, {("set_aside", reason): Note()})


def _reading(outcomes: list[_Outcome], tables: Iterable[str], folder: str) -> Reading:
    frames = {
        name: _table(
            name, [outcome for outcome in outcomes if outcome.layout and outcome.layout.table == name]
        )
        for name in tables
    }
    outcomes = sorted(outcomes, key=lambda outcome: outcome.file)
    files = [
        (
            outcome.file,
            folder_of(outcome.layout) if outcome.layout else folder or "none",
            outcome.layout and outcome.layout.name,
            *(outcome.edition, outcome.sha256, outcome.rows_read, outcome.rows.height),
        )
        for outcome in outcomes
    ]
    notes = [
        (outcome.file, kind, reason, note.rows, note.first_row, _examples(note))
        for outcome in outcomes
        for (kind, reason), note in outcome.notes.items()
    ]
    return Reading(
        frames,
        pl.DataFrame(files, SOURCE_FILES.schema, orient="row"),
        pl.DataFrame(notes, NOTES.schema, orient="row"),
    )


def _examples(note: Note) -> str | None:
    return "; ".join(example[:_LONGEST_EXAMPLE] for example in list(note.examples)[:MOST_EXAMPLES]) or None


def _table(name: str, outcomes: list[_Outcome]) -> pl.DataFrame:
    table = _TABLES[name]
    _set_aside_copies(
        outcomes, [column for column in table.schema if column not in ("file", "row", "edition")]
    )
    if name in _REPEATABLE:
        _set_aside_repeats(
            outcomes, [column for column in table.schema if column not in ("file", "row", "source")]
        )
    parts = [
        outcome.rows.with_columns(file=pl.lit(outcome.file), edition=pl.lit(outcome.edition, pl.String))
        for outcome in outcomes
        if outcome.rows.height
    ]
    if parts and name in _ACROSS_FILES:
        parts = [_ACROSS_FILES[name](pl.concat(parts, how="diagonal_relaxed"))]
    return table.conform(*parts)


def _set_aside_copies(outcomes: list[_Outcome], columns: list[str]) -> None:
    """A file that gives just the rows of another counts once, under whatever name and in whatever format."""

    @cache
    def fingerprint(outcome: _Outcome) -> int:
        """The same for the same rows in any order."""
        rows = outcome.rows.select(column for column in columns if column in outcome.rows.columns)
        return int(rows.hash_rows().to_numpy().sum())

    originals: list[_Outcome] = []
    for outcome in sorted(outcomes, key=lambda outcome: outcome.edition or "", reverse=True):
        alike = (other for other in originals if other.rows.height == outcome.rows.height)
        original = next((other for other in alike if fingerprint(other) == fingerprint(outcome)), None)
        if original:
            outcome.set_aside(pl.lit(True), f"is a copy of {original.file}")
        elif outcome.rows.height:
            originals.append(outcome)


def _set_aside_repeats(outcomes: list[_Outcome], columns: list[str]) -> None:
    """The same figure given twice counts once. Two figures for one key are left for the table's rules."""
    seen: set[tuple[object, ...]] = set()
    for outcome in outcomes:
        repeats = []
        for row, *figure in outcome.rows.select("row", *columns).rows():
            if tuple(figure) in seen:
                repeats.append(row)
            seen.add(tuple(figure))
        outcome.set_aside(pl.col("row").is_in(repeats), "repeats an earlier row")
