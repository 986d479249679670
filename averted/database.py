"""Opens the published database for reading."""

import duckdb

from .errors import AvertedError, Problem
from .project import Project

FORMAT_VERSION = 1


def open_database(project: Project) -> duckdb.DuckDBPyConnection:
    path = project.database
    if not path.is_file():
        remedy = "Run `averted run` first, or name another project with --project DIR."
        raise AvertedError(Problem(f"There is no database at {path}.", remedy))
    try:
        return duckdb.connect(path, read_only=True, config={"autoinstall_known_extensions": False})
    except duckdb.Error as error:
        remedy = "Close any program that has it open for writing. If it is damaged, `averted run --force` remakes it."
        raise AvertedError(Problem(f"cannot be opened: {error}", remedy, str(path))) from None


def published_fingerprint(project: Project) -> str | None:
    """What the database was made from, if there is one that opens."""
    try:
        with open_database(project) as connection:
            return str(connection.sql("select fingerprint from release").fetchall()[0][0])
    except (AvertedError, duckdb.Error):
        return None
