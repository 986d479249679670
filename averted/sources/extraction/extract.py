"""One table that is being read: its rows as text, and a record of which were set aside or changed."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import polars as pl

from averted.errors import AvertedError, Problem
from averted.language.messages import message
from averted.project.settings.reading import FileSettings, file_setting
from averted.project.settings.sections import Settings
from averted.schema.row import Row
from averted.sources.files.sheet import Sheet, cell_name, trimmed

from .layout import Header, Layout
from .numbers import parse_numbers, whole_number
from .questions import OpenQuestionsError, Question
from .stray_rows import FOOTNOTE, data_rows
from .unseen_cells import check_unseen_cells, refuse_uncalculated

MOST_EXAMPLES = 10
FAULTY = message("has a value that cannot be right")
_MOST_PROBLEMS = 10

Wording = str | Callable[[str], str]
"""A sentence, or a function that makes one from the value at fault."""


@dataclass(frozen=True)
class Context:
    """What the readers need to know about the project."""

    settings: Settings
    units: Mapping[str, str]
    """Each product's unit."""
    answers: Sequence[Row] = ()
    """The rows of `source.names`."""
    declared: Collection[str] = ()
    """The products that the project defines itself."""
    areas: Sequence[Row] = ()
    """The `iso3`, `area`, `code` and `division` of each area that inputs/areas/ has."""
    earlier_files: Collection[str] = ()
    """The files of volumes that the project published before Averted asked what their quantities count."""
    years: tuple[int, int] | None = None
    """The first and last year whose population can reach a result, if that is known."""


@dataclass
class Note:
    rows: int = 0
    first_row: int | None = None
    examples: dict[str, None] = field(default_factory=dict)


@dataclass
class Extract:
    """Gives a reader its rows. A reader may drop a row only through `set_aside`, so that every row is counted."""

    file: str
    sheet: Sheet
    layout: Layout
    header: Header
    options: FileSettings
    context: Context
    published: bool = False
    """Whether the file is a publisher's, whose faulty rows the user cannot correct."""
    years_kept: tuple[int, int] | None = None
    """If set, the file is so large that its reader keeps only this span of years."""
    edition: str | None = None
    rows_read: int = 0
    notes: dict[tuple[str, str], Note] = field(default_factory=dict)

    faults: list[AvertedError] = field(default_factory=list)
    """What is wrong with the rows that `reject` has set aside."""
    faulty_count: int = 0
    errors: list[AvertedError] = field(default_factory=list)
    """Faults that stop the run, but only once the rest of the file has been looked at."""
    questions: list[Question] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    """Faults that would have stopped the run, had an earlier release not read the file."""

    figures: pl.DataFrame | None = None
    """For a table of volumes: each quantity and cost that the sheet holds, by `row` and `cell`."""
    unread_cost: str | None = None
    """For a table of volumes: why the costs among those figures were not read, if they were not."""
    unread_figures: pl.DataFrame | None = None
    """For a table of volumes: the figures of columns that count other movements, each with its `reason`."""
    dropped: list[pl.DataFrame] = field(default_factory=list)
    """For a table of volumes: the `row`, `cell` and `reason` of all that was set aside. No cell means a whole row."""

    @property
    def has_volumes(self) -> bool:
        return self.layout.table == "source.distribution"

    @property
    def was_read_before(self) -> bool:
        """If so, a doubt that did not stop an earlier release gets a warning, and the file keeps its figures."""
        is_earlier = any(f"{self.file}/".startswith(f"{file}/") for file in self.context.earlier_files)
        return is_earlier and not self.options.strict

    def has(self, column: str) -> bool:
        return column in self.header.positions

    @property
    def remarks(self) -> list[str]:
        """The text around the table: its titles, and the footnotes among the rows that have been read."""
        footnotes = self.notes.get(("set_aside", FOOTNOTE), Note()).examples
        return [self.sheet.title, *self.header.titles, *footnotes]

    def blocks(self) -> Iterator[pl.DataFrame]:
        """The rows below the header, untrimmed, in the layout's column names. An absent column is null."""
        names = {cell_name(position): name for name, position in self.header.positions.items()}
        cells = [cell_name(position) for position in range(len(self.header.labels))]
        absent = [name for name in self.layout.columns if not self.has(name)]
        found = 0
        for block in self.sheet.blocks():
            if block["row"][0] <= self.header.row:
                block = block.filter(pl.col("row") > self.header.row)
            block = block.with_columns(_nulls(cell for cell in cells if cell not in block.columns))
            block = data_rows(self, block)
            check_unseen_cells(self, block)
            found += block.height
            yield block.select("row", *cells).rename(names).with_columns(_nulls(absent))
        if not found:
            raise self.error(
                "has a header, but no rows of data.", "Fill it in or download it again, or remove it."
            )

    def rows(self) -> pl.DataFrame:
        return pl.concat(self.blocks()).with_columns(trimmed(pl.col(pl.String)))

    def stack(self, rows: pl.DataFrame, parts: Iterable[pl.DataFrame]) -> pl.DataFrame:
        """Stacks the column groups of a wide table. From here on, each of its figures counts as a row."""
        long = pl.concat(parts, how="diagonal_relaxed").sort("row", maintain_order=True)
        self.rows_read += long.height - rows.height
        return long

    def note(
        self,
        kind: str,
        reason: str,
        rows: pl.DataFrame | None = None,
        show: str | None = None,
        examples: Iterable[str] = (),
    ) -> None:
        """Records what happened to some rows, or to the whole file. `show` names the column to quote."""
        if rows is not None and rows.is_empty():
            return
        note = self.notes.setdefault((kind, reason), Note())
        note.examples |= dict.fromkeys(examples)
        if rows is not None:
            note.rows += rows.height
            note.first_row = note.first_row or rows.select(pl.col("row").min()).item()
            if show and len(note.examples) < MOST_EXAMPLES:
                shown = rows[show].drop_nulls().unique(maintain_order=True).head(MOST_EXAMPLES)
                note.examples |= dict.fromkeys(str(example) for example in shown)

    def set_aside(
        self, rows: pl.DataFrame, where: pl.Expr, reason: str, show: str | None = None
    ) -> pl.DataFrame:
        """Notes the rows that match `where`, with the reason, and returns the others."""
        mask = _mask(rows, where)
        if not mask.any():
            return rows
        self.note("set_aside", reason, rows.select({"row", show or "row"}).filter(mask), show)
        if self.has_volumes:
            cell = pl.col("cell") if "cell" in rows.columns else pl.lit(None, pl.String)
            self.dropped.append(rows.filter(mask).select("row", cell=cell, reason=pl.lit(reason)))
        return rows.filter(~mask)

    def reject(
        self, rows: pl.DataFrame, where: pl.Expr, show: str, what: Wording, remedy: Wording
    ) -> pl.DataFrame:
        """Faulty rows stop the run in the user's own file. In a publisher's they are set aside, if they are few."""
        try:
            self.refuse(rows, where, show, what, remedy)
        except AvertedError as error:
            if not self.published:
                raise
            kept = self.set_aside(rows, where, FAULTY, show)
            self.faults.append(error)
            self.faulty_count += rows.height - kept.height
            return kept
        return rows

    @contextmanager
    def going_on(self) -> Iterator[None]:
        """Keeps an error in this block for later, so that the user hears of every fault in one attempt."""
        try:
            yield
        except AvertedError as error:
            self.errors.append(error)

    @contextmanager
    def sparing_earlier_files(self) -> Iterator[None]:
        """For a check that is newer than some releases. In a file that they read, its error becomes a warning."""
        try:
            yield
        except AvertedError as error:
            if not self.was_read_before:
                raise
            self.doubts += [f"{problem.first_line} {problem.remedy}" for problem in error.problems[:1]]

    def stop_if_unanswered(self) -> None:
        if self.errors or self.questions:
            raise OpenQuestionsError(self.errors, self.questions)

    def error(self, what: str, remedy: str, row: int | None = None, value: object = None) -> AvertedError:
        return AvertedError(Problem(what, remedy, self.file, row, value))

    def refuse(self, rows: pl.DataFrame, where: pl.Expr, show: str, what: Wording, remedy: Wording) -> None:
        """Stops the run if any row is at fault, and names each distinct value once."""
        mask = _mask(rows, where)
        if not mask.any():
            return
        faulty = rows.filter(mask).select("row", show).unique(show, keep="first", maintain_order=True)
        problems = (
            Problem(_worded(what, value), _worded(remedy, value), self.file, row, value)
            for row, value in faulty.head(_MOST_PROBLEMS).rows()
        )
        raise AvertedError(*problems, total=faulty.height)

    def percentages(self, rows: pl.DataFrame, *columns: str, counts: bool | pl.Expr = False) -> pl.DataFrame:
        """As `numbers`, but 47% is 0.47. Excel saves a cell that is formatted as a percentage with its sign."""
        wholes = {
            f"_whole_{c}": pl.when(pl.col(c).str.ends_with("%")).then(100).otherwise(1) for c in columns
        }
        rows = rows.with_columns(pl.col(columns).str.replace(r"(.)\s*%$", "${1}"), **wholes)
        rows = self.numbers(rows, *columns, counts=counts)
        return rows.with_columns(pl.col(c) / pl.col(f"_whole_{c}") for c in columns).drop(wholes)

    def numbers(self, rows: pl.DataFrame, *columns: str, counts: bool | pl.Expr = False) -> pl.DataFrame:
        """Casts columns that share one way of writing numbers. `counts` marks the rows of whole ones."""
        whole = _mask(rows, pl.lit(counts) if isinstance(counts, bool) else counts)
        cells = pl.concat(rows.select(cell=column, is_count=whole) for column in columns)
        parsed = parse_numbers(cells, self.sheet.separator, self.options.decimal)
        parts = {column: parsed.slice(i * rows.height, rows.height) for i, column in enumerate(columns)}
        if parsed["fault"].null_count() < parsed.height:
            rows = rows.with_row_index("_position")
            for column, part in parts.items():
                rows = self._without_faulty_numbers(
                    rows.with_columns(part["fault"][rows["_position"]]), column
                )
            parts = {column: part[rows["_position"]] for column, part in parts.items()}
            rows = rows.drop("_position", "fault")
        return rows.with_columns(part["value"].alias(column) for column, part in parts.items())

    def years(self, rows: pl.DataFrame, optional: bool = False) -> pl.DataFrame:
        """Casts the column `year`."""
        rows = rows.with_columns(_year=map_distinct(rows["year"], whole_number, pl.Int32()))
        if not optional:
            rows = self.reject(rows, pl.col("year").is_null(), "year", "has no year.", "Fill it in.")
        unread = pl.col("_year").is_null() & pl.col("year").is_not_null()
        rows = self.reject(rows, unread, "year", "is not a year.", "Write one year, in four digits.")
        return rows.with_columns(year="_year").drop("_year")

    def _without_faulty_numbers(self, rows: pl.DataFrame, column: str) -> pl.DataFrame:
        if not self.published:
            refuse_uncalculated(self, rows, column)
        where = f" in the column {self.header.label(column)}" if self.has(column) else ""
        declare = file_setting(self.file, 'decimal = "," or decimal = "."')
        for fault, what, remedy in (
            ("text", f"is not a number{where}.", "Write the number alone, without words or units."),
            ("mixed", f"has another decimal mark than the rest{where}.", "Use one decimal mark throughout."),
            (
                "ambiguous",
                f"could have decimals or thousands{where}.",
                f"To name the decimal mark, {declare}.",
            ),
        ):
            if fault == "ambiguous":  # This doubt is about the whole file, and not about one row.
                self.refuse(rows, pl.col("fault") == fault, column, what, remedy)
            rows = self.reject(rows, pl.col("fault") == fault, column, what, remedy)
        return rows


def map_distinct(
    cells: pl.Series, meaning: Callable[[str], Any], dtype: pl.DataType | None = None
) -> pl.Series:
    """Applies a function once to each distinct text. Null stays null."""
    distinct = cells.drop_nulls().unique()
    meanings = pl.Series([meaning(text.strip()) for text in distinct], dtype=dtype or pl.String)
    if distinct.is_empty():
        return meanings.extend_constant(None, cells.len()).alias(cells.name)
    return cells.replace_strict(distinct, meanings, default=None)


def _mask(rows: pl.DataFrame, where: pl.Expr) -> pl.Series:
    return rows.with_columns(_mask=where.fill_null(False))["_mask"]


def _nulls(names: Iterable[str]) -> list[pl.Expr]:
    return [pl.lit(None, pl.String).alias(name) for name in names]


def _worded(wording: Wording, value: object) -> str:
    return wording if isinstance(wording, str) else wording(str(value))
