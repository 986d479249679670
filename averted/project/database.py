"""Opens DuckDB files, and quotes text and paths for them."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

import duckdb

from averted.errors import AvertedError, Problem

from .folder import Project

if TYPE_CHECKING:
    from polars import DataFrame

FORMAT_VERSION = 3


class DatabaseInUseError(AvertedError):
    """Another program has it open for writing."""


class LaterFormatError(AvertedError):
    """A later version of Averted made it."""


def open_database(project: Project) -> duckdb.DuckDBPyConnection:
    path = project.database
    if not path.is_file():
        remedy = "Run `averted run` first, or name another project with --project DIR."
        raise AvertedError(Problem(f"There is no database at {path}.", remedy))
    try:
        return duckdb.connect(path, read_only=True, config={"autoinstall_known_extensions": False})
    except duckdb.Error as error:
        remedy = "Close any program that has it open for writing. If it is damaged, `averted run` remakes it."
        kind = DatabaseInUseError if is_lock_error(error) else AvertedError
        raise kind(Problem(f"cannot be opened: {error}", remedy, str(path))) from None


@contextmanager
def database_of(tables: "Mapping[str, Path | DataFrame]") -> Iterator[duckdb.DuckDBPyConnection]:
    """In memory, over Parquet files and frames. A frame goes through a file too, or DuckDB would need pyarrow."""
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder, duckdb.connect() as database:
        database.execute("create schema source")
        for name, rows in tables.items():
            path = rows if isinstance(rows, Path) else Path(folder, f"{name}.parquet")
            if not isinstance(rows, Path):
                rows.write_parquet(path)
            database.execute(f"create view {name} as from {parquet_file(path)}")
        yield database


def require_known_format(subject: str, format_version: int, averted_version: str) -> None:
    if format_version > FORMAT_VERSION:
        what = (
            f"{subject} is in format {format_version}, and this Averted reads up to format {FORMAT_VERSION}."
        )
        raise LaterFormatError(Problem(what, f"Upgrade Averted to version {averted_version} or later."))


def is_lock_error(error: duckdb.Error) -> bool:
    """Whether another connection holds the file. DuckDB words this in three ways, and gives it no code."""
    return any(words in str(error) for words in ("set lock", "Cannot open file", "file handle conflict"))


def attached(path: Path, options: str) -> duckdb.DuckDBPyConnection:
    """A connection that uses one file, as `db`, and lets go of it as soon as it is closed."""
    connection = duckdb.connect(config={"autoinstall_known_extensions": False})
    try:
        connection.execute(f"attach {literal(path)} as db (type duckdb, {options}); use db")
    except BaseException:
        connection.close()
        raise
    return connection


def parquet_file(path: Path) -> str:
    """SQL that reads exactly this file, whatever characters the project folder has in its name."""
    pattern = re.sub(r"([*?\[])", r"[\1]", path.as_posix())
    return f"read_parquet({literal(pattern)}, hive_partitioning = false)"


def literal(text: str | Path) -> str:
    return "'" + str(text).replace("'", "''") + "'"
