"""`averted run`"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import click

from averted.engine.versions import fingerprint
from averted.pipelines.cli.terminal import heading, say
from averted.pipelines.instance import DASK_VARIABLE
from averted.project.checksums import input_checksums
from averted.project.database import DatabaseInUseError
from averted.project.folder import Project
from averted.project.run_lock import only_run
from averted.releases.catalog import StoredRelease, release_made_from, release_numbers
from averted.releases.outputs import has_current_reports

from .fetch import download
from .options import project_option

if TYPE_CHECKING:
    from averted.engine.store import Store


dask_option = click.option(
    "--dask",
    metavar="ADDRESS",
    envvar=DASK_VARIABLE,
    help=f"Run on the Dask cluster with this scheduler. Default: ${DASK_VARIABLE}, else this computer.",
)
verbose_option = click.option(
    "--verbose", is_flag=True, help="Also print each product, the account of your files, and all the notes."
)


@click.command()
@click.option("--force", is_flag=True, help="Rebuild everything and publish, even if nothing has changed.")
@click.option("--draft", is_flag=True, help="Write only output/draft/report.html. It is quicker.")
@verbose_option
@dask_option
@project_option
def run(force: bool, draft: bool, verbose: bool, dask: str | None, project: Project) -> None:
    """Read the inputs, work out the impact, and publish a release as output/impact.duckdb.

    If averted.toml turns downloads on, those that are due come first. A draft downloads nothing.
    """
    from averted.sources.freshness import all_staleness

    if draft:
        _draft(project, force)
        return
    download_what_is_due(project)
    if not bring_up_to_date(project, force=force, dask=dask):
        click.echo("Nothing has changed since the last run. Use --force to rebuild all the same.")
    print_release(project, verbose=verbose)
    if reasons := all_staleness(project):
        heading("Warning: sources that may be out of date")
        for reason in reasons:
            say(reason)


def download_what_is_due(project: Project, *, retry: bool = False) -> None:
    """The user's own files come first: they may hold a mistake, and they say which years to ask for.

    `retry` asks again at once for what failed last time.
    """
    from averted.sources.downloads.record import due_sources

    if project.settings.downloads.enabled:
        if not _release_of_present_inputs(project):
            with checked_store(project):
                pass
        if due := due_sources(project, retry=retry):
            download(project, due)


def print_release(project: Project, *, verbose: bool = False, with_report: bool = True) -> None:
    """Without the report's path there is no result either: the caller ends with both."""
    from averted.pipelines.cli.summary import print_summary

    try:
        print_summary(project, verbose=verbose, with_result=with_report)
    except DatabaseInUseError:
        click.echo("There is no summary, since another program has the database open for writing.")
    numbers = release_numbers(project)
    click.echo(f"Release: {numbers[-1]}" + (". `averted diff` says what moved." if numbers[:-1] else ""))
    if with_report and (page := project.output / "report.html").is_file():
        click.echo(f"Report: {page}")
    for year, number in sorted(project.settings.locked_years.items()):
        click.echo(f"Locked: {year} keeps the coefficients of release {number}.")


def bring_up_to_date(project: Project, *, force: bool = False, dask: str | None = None) -> bool:
    """Refresh the project, unless its database and its report were made from the present inputs. Says whether it did."""
    from averted.releases.current import is_current

    release = None if force or project.unfinished_mark.exists() else _release_of_present_inputs(project)
    if release and is_current(project, release) and has_current_reports(project, release):
        return False
    with checked_store(project) as store:
        from averted.pipelines.cli.refresh import refresh

        for remark in refresh(store, force=force, dask=dask):
            say(remark)
    return True


def _release_of_present_inputs(project: Project) -> StoredRelease | None:
    return release_made_from(project, fingerprint(project, input_checksums(project)))


@contextmanager
def checked_store(project: Project) -> Iterator["Store"]:
    """Holds the project's lock. Raises first if the settings or the user's own files have a mistake."""
    from averted.assets.stages import STEPS
    from averted.engine.input_errors import one_error
    from averted.engine.running import run_early_steps
    from averted.engine.store import Store

    with only_run(project):
        store = Store(project, STEPS)
        if mistakes := run_early_steps(store):
            raise one_error(project, mistakes.values())
        yield store


def _draft(project: Project, force: bool) -> None:
    from averted.engine.running import build_tables, require_blocking_checks
    from averted.report.draft import write_draft

    with checked_store(project) as store:
        build_tables(store, force=force)
        require_blocking_checks(store)
        click.echo(f"Draft: {write_draft(store)}\nNothing was published. `averted run` makes the release.")
