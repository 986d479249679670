"""The Parquet files through which steps hand each other their tables."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import polars as pl

from averted.errors import AvertedError, Problem
from averted.project.checksums import changed_during_run, input_checksums, lies_in
from averted.project.folder import Project
from averted.project.safe_writing import draft_in, rename
from averted.project.settings.mistakes import SETTINGS_FILE
from averted.schema.tables import FOLDER_OF_TABLE, GROUPS

from .fingerprint import fingerprint

_STAMP = "averted_fingerprint"


class UnbuiltTableError(AvertedError):
    def __init__(self, table: str) -> None:
        remedy = "Run `averted run`, or materialise all assets in the Dagster UI."
        super().__init__(Problem(f"The table {table} has not been built from the present inputs.", remedy))


@dataclass(frozen=True)
class Store:
    """Each file is stamped with the code, settings and inputs that made it, and is served only while those
    are unchanged. So a run of a few assets, or two runs at once, can never mix old tables with new."""

    project: Project

    @cached_property
    def checksums(self) -> dict[str, str]:
        return input_checksums(self.project)

    def is_current(self, table: str) -> bool:
        try:
            return pl.read_parquet_metadata(self._path(table)).get(_STAMP) == self._stamp(table)
        except (OSError, pl.exceptions.PolarsError):
            return False

    def paths(self, name: str) -> list[Path]:
        """The file of one table, or the files of a group of them."""
        tables = GROUPS.get(name, (name,))
        for table in tables:
            if not self.is_current(table):
                raise UnbuiltTableError(table)
        return [self._path(table) for table in tables]

    def scan(self, name: str) -> pl.LazyFrame:
        return pl.scan_parquet(self.paths(name), glob=False)

    def read(self, name: str) -> pl.DataFrame:
        return self.scan(name).collect()

    def write(self, table: str, frame: pl.DataFrame) -> None:
        with self.writing(table) as (draft, stamp):
            frame.write_parquet(draft, compression="snappy", metadata=stamp)

    @contextmanager
    def writing(self, table: str) -> Iterator[tuple[Path, dict[str, str]]]:
        """A file to fill, and the metadata to give it. It becomes the table unless the block raises."""
        path = self._path(table)
        try:
            with draft_in(path.parent) as draft:
                yield draft, {_STAMP: self._stamp(table)}
                rename(draft, path)
        except (OSError, pl.exceptions.ComputeError) as error:
            remedy = "Check that the disk has room and that you may write there."
            raise AvertedError(Problem(f"cannot be written: {error}", remedy, str(path))) from None

    def require_unchanged(self, folder: str | None = None) -> None:
        """Raise if the settings, or the files of one input folder or of all, are no longer those in the stamps."""
        if Project(self.project.root).settings_bytes != self.project.settings_bytes:
            raise changed_during_run(SETTINGS_FILE)
        then = {name: sha for name, sha in self.checksums.items() if lies_in(folder, name)}
        if changes := then.items() ^ input_checksums(self.project, folder).items():
            raise changed_during_run(min(changes)[0])

    def _path(self, table: str) -> Path:
        return self.project.work / "tables" / f"{table}.parquet"

    def _stamp(self, table: str) -> str:
        """A source table depends on its own folder alone; any other table on all of them."""
        folder = FOLDER_OF_TABLE.get(table)
        return fingerprint(
            self.project, {name: sha for name, sha in self.checksums.items() if lies_in(folder, name)}
        )
