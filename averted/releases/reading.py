"""Opens a release's own database. Nothing writes to it, so a reader neither waits for a refresh nor blocks one."""

from duckdb import DuckDBPyConnection

from averted.errors import AvertedError, Problem
from averted.project.database import attached
from averted.project.folder import Project

from .catalog import DATABASE, StoredRelease, find_release, release_numbers


def chosen_release(project: Project, number: int | None = None) -> StoredRelease:
    """The newest, unless a number is given."""
    numbers = release_numbers(project)
    if not numbers:
        remedy = "Run `averted run` first, or name another project folder."
        raise AvertedError(Problem(f"There is no release in {project.releases}.", remedy))
    return find_release(project, numbers[-1] if number is None else number)


def open_release_database(release: StoredRelease) -> DuckDBPyConnection:
    return attached(release.file(DATABASE), "read_only")
