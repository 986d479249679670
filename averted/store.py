"""The Parquet files through which steps hand each other their tables."""

import os
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import polars as pl

from .errors import AvertedError, Problem
from .fingerprint import fingerprint, input_checksums
from .project import Project
from .registry.tables import FOLDER_OF_TABLE, GROUPS

_STAMP = "averted_fingerprint"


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
                remedy = "Run `averted run`, or materialise all assets in the Dagster UI."
                raise AvertedError(
                    Problem(f"The table {table} has not been built from the present inputs.", remedy)
                )
        return [self._path(table) for table in tables]

    def scan(self, name: str) -> pl.LazyFrame:
        return pl.scan_parquet(self.paths(name), glob=False)

    def read(self, name: str) -> pl.DataFrame:
        return self.scan(name).collect()

    def write(self, table: str, frame: pl.DataFrame) -> None:
        path = self._path(table)
        path.parent.mkdir(parents=True, exist_ok=True)
        draft = path.with_suffix(f".{os.getpid()}.tmp")
        frame.write_parquet(draft, compression="snappy", metadata={_STAMP: self._stamp(table)})
        draft.replace(path)

    def _path(self, table: str) -> Path:
        return self.project.work / "tables" / f"{table}.parquet"

    def _stamp(self, table: str) -> str:
        """A source table depends on its own folder alone; any other table on all of them."""
        folder = FOLDER_OF_TABLE.get(table)
        inputs = {name: sha for name, sha in self.checksums.items() if folder in (None, name.split("/")[1])}
        return fingerprint(self.project, inputs)
