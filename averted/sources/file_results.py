"""What one file gave, and what must be settled between the files of one table: copies, repeats and spellings."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import polars as pl

from averted.language.messages import message, stored
from averted.reference.spelling import name_key
from averted.sources.extraction.extract import Extract, map_distinct

_DETAIL = "detail "


@dataclass(eq=False)
class FileResult:
    """The result of reading one file, archive member or worksheet."""

    extract: Extract
    sha256: str
    edition: str | None
    rows: pl.DataFrame

    def set_aside(self, where: pl.Expr, reason: str) -> None:
        self.rows = self.extract.set_aside(self.rows, where, reason)


def set_aside_copies(results: list[FileResult], columns: list[str]) -> None:
    """A file that gives just the rows of another counts once, under whatever name and in whatever format.

    Volumes are no copy if they are said to add to all others, or differ in a further column such as the district.
    """

    @cache
    def rows_hash(result: FileResult, names: tuple[str, ...]) -> int:
        """The same for the same rows in any order."""
        return int(result.rows.select(names).hash_rows().to_numpy().sum())

    def are_alike(first: FileResult, second: FileResult) -> bool:
        shared = set(first.rows.columns) & set(second.rows.columns)
        names = tuple(sorted(name for name in shared if name in columns or name.startswith(_DETAIL)))
        return first.rows.height == second.rows.height and rows_hash(first, names) == rows_hash(second, names)

    originals: list[FileResult] = []
    for result in sorted((r for r in results if r.rows.height), key=lambda r: r.edition or "", reverse=True):
        original = next((other for other in originals if are_alike(other, result)), None)
        if original is None:
            originals.append(result)
        elif result.extract.has_volumes and (
            result.extract.options.additive or original.extract.options.additive
        ):
            result.extract.note(
                "warning", f"has the same rows as {original.extract.file}, and was added to it"
            )
        else:
            result.set_aside(pl.lit(True), stored("is a copy of {file}", file=original.extract.file))


def set_aside_repeats(results: list[FileResult], columns: list[str]) -> None:
    """The same figure given twice counts once. Two figures for one key are left for the table's rules."""
    seen: set[tuple[object, ...]] = set()
    for result in results:
        repeats = []
        for row, *figure in result.rows.select(
            "row", *(c for c in columns if c in result.rows.columns)
        ).rows():
            if tuple(figure) in seen:
                repeats.append(row)
            seen.add(tuple(figure))
        result.set_aside(pl.col("row").is_in(repeats), message("repeats an earlier row"))


def merge_spellings(results: Sequence[FileResult], column: str, what: str) -> None:
    """Names that differ only in case, accents, spaces or punctuation take the first spelling."""
    spellings: dict[str, str] = {}
    for result in results:
        for name in result.rows[column].drop_nulls().unique(maintain_order=True):
            if (first := spellings.setdefault(name_key(name), name)) != name:
                reason = f'names the {what} "{name}", which was taken for "{first}"'
                result.extract.note("adjusted", reason, result.rows.filter(pl.col(column) == name))
        merged = map_distinct(result.rows[column], lambda name: spellings[name_key(name)])
        result.rows = result.rows.with_columns(merged)
