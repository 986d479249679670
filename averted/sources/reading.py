"""Reads files into source tables, and accounts for every file and row."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import polars as pl

from averted.errors import AvertedError, Problem, did_you_mean
from averted.products.portfolio import products_of
from averted.products.product import ProductDefinition
from averted.project.settings.load import setting_name
from averted.project.settings.mistakes import SETTINGS_FILE
from averted.project.settings.reading import covers, files_key
from averted.project.settings.sections import Settings
from averted.reference.areas import ADMINISTRATIVE
from averted.reference.sources import AREAS, NAMES, OWN_FOLDERS, SOURCES
from averted.schema.row import Row
from averted.schema.source_tables import (
    DISTRIBUTION_AMOUNTS,
    DISTRIBUTION_PARTS,
    NOTES,
    SOURCE_FILES,
    SOURCE_TABLES,
)
from averted.sources.areas.matching import match_areas
from averted.sources.extraction.extract import MOST_EXAMPLES, Context, Extract, Note
from averted.sources.extraction.questions import OpenQuestionsError, Question
from averted.sources.files import limits
from averted.sources.files.formats import is_document, sheets
from averted.sources.files.members import Member, members
from averted.sources.names.meanings import check_names
from averted.sources.periods.dating import refuse_stray_years
from averted.sources.publishers.editions import (
    declared_edition,
    download_date,
    edition_in_name,
    named_edition,
)
from averted.sources.publishers.pct import refuse_overlapping_files
from averted.sources.publishers.unpd import lone_updates
from averted.sources.volumes.account import parts_of, totals_read
from averted.sources.volumes.double_counting.across_files import refuse_overlaps
from averted.sources.volumes.kept_columns import breakdown_columns
from averted.sources.volumes.movements import checked_movements
from averted.sources.volumes.units.people import with_doubts_about_people
from averted.sources.volumes.units.summing import amounts_of

from .breakdowns import with_breakdowns
from .faulty_rows import without_faulty_rows
from .file_results import FileResult, merge_spellings, set_aside_copies, set_aside_repeats
from .finding_tables import find_tables, other_sheet
from .recognition import folder_of, nearest, recognise, refuse_chart_download
from .repeated_files import check_repeated_files

_TABLES = {table.name: table for table in SOURCE_TABLES}
_LONGEST_EXAMPLE = 80
_VOLUMES = "source.distribution"
_REPEATABLE = ("source.custom", "source.coefficients", "source.areas")


@dataclass(frozen=True)
class Reading:
    """The result of reading some files: their rows by table, a row for each file, and what was set aside."""

    tables: dict[str, pl.DataFrame]
    files: pl.DataFrame
    notes: pl.DataFrame
    parts: pl.DataFrame = field(default_factory=DISTRIBUTION_PARTS.conform)
    """Where the figures of the tables of volumes went."""
    amounts: pl.DataFrame = field(default_factory=DISTRIBUTION_AMOUNTS.conform)
    """How their quantities became units."""


@dataclass(frozen=True)
class _PassedOver:
    """A file that holds no table, with the reason."""

    member: Member
    reason: str


def context_of(
    settings: Settings,
    products: Mapping[str, ProductDefinition],
    answers: Sequence[Row],
    areas: pl.DataFrame | None = None,
) -> Context:
    """`areas` are those that `known_areas` gives."""
    units = {name: product.unit for name, product in products.items()}
    return Context(
        settings,
        units,
        answers,
        [name for name, each in products.items() if not each.shipped],
        () if areas is None else areas.to_dicts(),
    )


def known_areas(figures: pl.DataFrame, boundaries: pl.DataFrame) -> pl.DataFrame:
    """One row for each area in `source.areas` and `source.area_boundaries`, and each code that it has there."""
    division = pl.col("division").min().over("iso3", "area").fill_null(ADMINISTRATIVE)
    rows = pl.concat([figures, boundaries], how="diagonal").select("iso3", "area", "code", division)
    return rows.unique().sort("iso3", "area", "code")


def checked_context(
    settings: Settings, answers: Sequence[Row] = (), areas: pl.DataFrame | None = None
) -> Context:
    """Raises if `[places]`, `[product_names]`, `[packs]` or `[files]` names an unknown country or product."""
    context = context_of(settings, products_of(settings), answers, areas)
    check_names(context)
    return context


def read_folder(files: Mapping[str, Path], folder: str, context: Context) -> Reading:
    """Every table of one source. `files` gives the path of each file in its folder, by name."""
    # Of two copies, the one with the shorter name is likely to be the original.
    names = sorted(files, key=lambda name: (len(name), name))
    results = _read({name: files[name] for name in names}, folder, context)
    return _reading(results, SOURCES[folder].tables, folder, context, is_whole_folder=True)


def read_file(path: Path, name: str, folder: str | None, context: Context) -> Reading:
    """One file alone, with the tables that it feeds. Without a folder, it may be of any source."""
    results = _read({name: path}, folder, context)
    tables = dict.fromkeys(
        result.extract.layout.table for result in results if isinstance(result, FileResult)
    )
    return _reading(results, tables, folder or "", context)


def read_other_files(files: Mapping[str, Path], settings: Settings) -> Reading:
    """Accounts for the files that lie in no source's folder, and stops on any that holds data."""
    results = []
    for name, path in files.items():
        for member in members(path, name):
            _refuse_stray_data(member, settings)
            results.append(_PassedOver(member, "lies in no source's folder"))
    return _reading(results, (), "", Context(settings, {}))


def _refuse_stray_data(member: Member, settings: Settings) -> None:
    options = settings.for_file(member.file)
    try:
        readable = [] if is_document(member.file) else list(sheets(member, options.encoding))
    except AvertedError:
        return
    for sheet in readable:
        refuse_chart_download(member.file, sheet)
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


def _read(files: Mapping[str, Path], folder: str | None, context: Context) -> list[FileResult | _PassedOver]:
    """Every table is looked at before any error is raised, so that one attempt brings all the questions."""
    results: list[FileResult | _PassedOver] = []
    errors: list[AvertedError] = []
    questions: list[Question] = []
    for member in (member for name, path in files.items() for member in members(path, name)):
        if is_document(member.file):
            results.append(_PassedOver(member, "is a document, not a table"))
            continue
        checksum = member.sha256  # Also enforces the limit on unpacked size, before any parsing.
        try:
            extracts = _extracts(member, folder, context)
        except AvertedError as error:
            errors.append(error)
            continue
        for extract in extracts:
            with extract.going_on():
                results.append(_result(extract, member.citation, checksum))
            own = [error for error in extract.errors if not isinstance(error, OpenQuestionsError)]
            if extract.errors and len(extracts) > 1 and extract.layout.loose and folder != NAMES:
                own.append(AvertedError(other_sheet(member.file, extract.sheet)))
            errors, questions = errors + own, questions + extract.questions
    if errors or questions:
        raise OpenQuestionsError(errors, questions)
    return results


def _extracts(member: Member, folder: str | None, context: Context) -> list[Extract]:
    found, passed_over = find_tables(member, folder, context.settings)
    extracts = []
    for table in found:
        options = context.settings.for_file(f"{member.file}/{table.sheet.title}")
        published = folder_of(table.layout) not in OWN_FOLDERS
        years = context.years if member.size > limits.UNCUT_BYTES and not options.all_years else None
        extracts.append(
            Extract(table.file, table.sheet, table.layout, table.header, options, context, published, years)
        )
    if passed_over:
        reason = "has sheets that are hidden, not chosen or in no known layout, and were not read"
        extracts[0].note("warning", reason, examples=passed_over)
    return extracts


def _result(extract: Extract, citation: str, checksum: str) -> FileResult:
    if extract.published:
        extract.edition = (
            named_edition(*extract.remarks) or edition_in_name(extract.file) or named_edition(citation)
        )
    rows = extract.layout.read(extract)
    extract.stop_if_unanswered()
    edition = declared_edition(extract.options)
    if extract.published:
        rows = without_faulty_rows(extract, rows, _TABLES[extract.layout.table])
        edition = edition or extract.edition or download_date(extract.file)
    for warning in extract.sheet.warnings:
        extract.note("warning", warning)
    if rows.is_empty():
        extract.note("warning", "holds nothing that a model uses")
    return FileResult(extract, checksum, edition, rows)


def _reading(
    results: Sequence[FileResult | _PassedOver],
    tables: Iterable[str],
    folder: str,
    context: Context,
    *,
    is_whole_folder: bool = False,
) -> Reading:
    read = [result for result in results if isinstance(result, FileResult)]
    if areas := [result for result in read if folder_of(result.extract.layout) == AREAS]:
        match_areas(areas, context)
    if is_whole_folder:
        _set_aside_lone_updates(read)
    frames = {
        name: _table(name, [r for r in read if r.extract.layout.table == name], context, is_whole_folder)
        for name in tables
    }
    files: list[Row] = []
    notes: list[tuple[object, ...]] = []
    parts: list[pl.DataFrame] = []
    amounts: list[Row] = []
    for result in results:
        if isinstance(result, _PassedOver):
            file = result.member.file
            files.append(
                {
                    "file": file,
                    "source": folder or "none",
                    "sha256": result.member.sha256,
                    "rows_read": 0,
                    "rows_kept": 0,
                }
            )
            notes.append((file, "set_aside", result.reason, 0, None, None))
            continue
        extract = result.extract
        files.append(_file_row(result))
        amounts += amounts_of(extract, result.rows) if extract.has_volumes else []
        notes += [
            (extract.file, kind, reason, note.rows, note.first_row, _examples(note))
            for (kind, reason), note in extract.notes.items()
        ]
        if extract.figures is not None:
            own = parts_of(extract, result.rows)
            parts += [part.with_columns(file=pl.lit(extract.file)) for part in own]
    return Reading(
        frames,
        pl.DataFrame(files, SOURCE_FILES.schema).sort("file"),
        pl.DataFrame(notes, NOTES.schema, orient="row").sort("file", maintain_order=True),
        DISTRIBUTION_PARTS.conform(*parts),
        pl.DataFrame(amounts, DISTRIBUTION_AMOUNTS.schema),
    )


def _set_aside_lone_updates(results: Sequence[FileResult]) -> None:
    lone = [extract.file for extract in lone_updates(r.extract for r in results if r.rows.height)]
    for result in (result for result in results if result.extract.file in lone):
        result.set_aside(
            pl.lit(True), "revises a file of population that is missing, and is not used without it"
        )


def _file_row(result: FileResult) -> Row:
    extract = result.extract
    quantity, cost = (None, None) if extract.figures is None else totals_read(extract, result.rows)
    return {
        "file": extract.file,
        "source": folder_of(extract.layout),
        "layout": extract.layout.name,
        "edition": result.edition,
        "sha256": result.sha256,
        "rows_read": extract.rows_read,
        "rows_kept": result.rows.height,
        "quantity_read": quantity,
        "cost_read": cost,
    }


def _table(name: str, results: list[FileResult], context: Context, is_whole_folder: bool) -> pl.DataFrame:
    table = _TABLES[name]
    results = results if name == _VOLUMES else [result for result in results if result.rows.height]
    if name == _VOLUMES:
        merge_spellings(results, "programme", "programme")
        merge_spellings(results, "area", "area")
        with_breakdowns(results, context, is_whole_folder=is_whole_folder)
    set_aside_copies(results, [column for column in table.schema if column not in ("file", "row", "edition")])
    if name in _REPEATABLE:
        set_aside_repeats(
            results, [column for column in table.schema if column not in ("file", "row", "source")]
        )
    parts = [
        result.rows.with_columns(file=pl.lit(result.extract.file), edition=pl.lit(result.edition, pl.String))
        for result in results
        if result.rows.height
    ]
    if parts and name == _VOLUMES:
        rows = pl.concat(parts, how="diagonal_relaxed")
        refuse_stray_years(rows, context.settings.project)
        checked = with_doubts_about_people(checked_movements([(r.extract, r.rows) for r in results]))
        for result, own in zip(results, checked, strict=True):
            result.rows = own
        newest = min(
            (result.extract for result in results if result.rows.height),
            key=lambda each: each.was_read_before,
        )
        refuse_overlaps(rows, breakdown_columns(context), newest.sparing_earlier_files())
        check_repeated_files(results)
    elif parts and name == "source.pct":
        refuse_overlapping_files(pl.concat(parts))
    return table.conform(*parts)


def _examples(note: Note) -> str | None:
    return "; ".join(example[:_LONGEST_EXAMPLE] for example in list(note.examples)[:MOST_EXAMPLES]) or None
