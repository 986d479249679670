"""`averted start`"""

from pathlib import Path

import click

from averted.errors import AvertedError, Problem, printable
from averted.pipelines.cli.terminal import MOST_LINES, say, say_more
from averted.project.folder import Project
from averted.reference.sources import OWN_FOLDERS, SOURCES
from averted.releases.catalog import release_numbers
from averted.releases.reading import chosen_release, open_release_database

from .run import bring_up_to_date, checked_store, download_what_is_due, print_release, verbose_option

_NO_RESULT = Problem(
    "There is no result, since none of the units could be modelled.",
    "Follow the advice above, and run this command again. It keeps what it has downloaded.",
)


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@click.argument("files", metavar="FILE...", nargs=-1, type=click.Path(path_type=Path))
@click.option(
    "--sources",
    metavar="PROJECT",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="Take the publishers' files from this project folder, and stay offline.",
)
@verbose_option
def start(folder: Path, files: tuple[Path, ...], sources: Path | None, verbose: bool) -> None:
    """From your spreadsheets to a report: make a project in DIR, download the open sources, and run.

    Each FILE lists what you distributed. If the command stops, run it again: it carries on.
    """
    from averted.pipelines.cli.starting import replaced_since_release, set_up
    from averted.pipelines.cli.summary import print_headline
    from averted.pipelines.cli.summary_of_downloads import print_failures

    if folder.is_file():
        remedy = "Name a folder for the project first, and then your files: averted start impact volumes.xlsx"
        raise AvertedError(Problem("is a file.", remedy, str(folder)))
    root = folder.resolve()
    project = Project(root)
    remarks = [
        f"An earlier start replaced {path.name}. The old one, which is not counted, is {project.name_of(path)}."
        for path in replaced_since_release(project)
    ]
    remarks += set_up(root, files, sources and sources.resolve())
    try:
        if not sources:
            download_what_is_due(project, retry=True)
            _stop_if_nothing_came(project)
        elif not release_numbers(project):
            _reuse_work(project, Project(sources.resolve()))
        bring_up_to_date(project)
        print_release(project, verbose=verbose, with_report=False)
        if not sources and project.settings.downloads.enabled:
            print_failures(project, project.settings.downloads.sources)
        print_headline(project)
        _files_counted(project)
    finally:
        # Beside the result, or beside the mistake that stopped the run.
        for remark in remarks:
            say(remark)
    _require_a_result(project)
    click.echo("\n" + printable(f"Report: {project.output / 'report.html'}"))


def _files_counted(project: Project) -> None:
    """The result is for every file in the project, and not only for those that this command named."""
    with open_release_database(chosen_release(project)) as database:
        files = database.sql("""
            select file, rows_kept,
                string_agg(reason, ' ' order by reason) filter (kind = 'warning' or rows_kept = 0) as remark
            from source_files left join notes using (file) where source = 'distribution'
            group by file, rows_kept order by remark is null, file
        """).fetchall()
    if len(files) > 1:
        say(
            f"The project has {len(files):,} tables of deliveries. To leave one out, move it out of its folder."
        )
        for file, rows, remark in files[:MOST_LINES]:
            say(f"{'Counted' if rows else 'Not counted'}: {file}. {remark or ''}", indent=4)
        say_more(len(files), "source_files")


def _reuse_work(project: Project, other: Project) -> None:
    from averted.engine.adoption import adopt_tables
    from averted.releases.database_file import adopt_database

    with checked_store(project) as store:
        adopt_tables(store, other)
        adopt_database(store, other)


def _stop_if_nothing_came(project: Project) -> None:
    """An empty release would only bury the cause. Some products need no publisher's file, so the results are tried."""
    from averted.engine.running import build_tables
    from averted.pipelines.cli.summary_of_downloads import print_failures
    from averted.sources.downloads.record import read_record

    downloads = project.settings.downloads
    has_failed = downloads.enabled and any(read_record(project, name).failures for name in downloads.sources)
    if has_failed and not any(project.input_files(name) for name in SOURCES if name not in OWN_FOLDERS):
        with checked_store(project) as store:
            build_tables(store, ["annual_impact"])
            if store.read("annual_impact").is_empty():
                print_failures(project, downloads.sources)
                raise AvertedError(_NO_RESULT)


def _require_a_result(project: Project) -> None:
    with open_release_database(chosen_release(project)) as database:
        if not database.sql("from annual_impact limit 1").fetchall():
            raise AvertedError(_NO_RESULT)
