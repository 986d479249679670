"""Options that the commands share."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

import click

from averted.errors import AvertedError, printable
from averted.language.catalogue import ENGLISH, languages
from averted.project.folder import PROJECT_VARIABLE, Project
from averted.report.csv_export import csv_text

project_option = click.option(
    "--project",
    type=click.Path(file_okay=False, path_type=Path),
    default=".",
    envvar=PROJECT_VARIABLE,
    metavar="DIR",
    callback=lambda context, parameter, path: Project(path.resolve()),
    help=f"The project folder. Default: ${PROJECT_VARIABLE}, else the current folder.",
)


language_option = click.option(
    "--language",
    type=click.Choice(languages()),
    help="The language of the documents. Default: language under [project], else English.",
)


def chosen_language(project: Project, language: str | None) -> str:
    """A release can still be reported while averted.toml has a mistake."""
    try:
        return language or project.settings.project.language
    except AvertedError:
        click.echo("averted.toml could not be read, so the language is English.", err=True)
        return ENGLISH


def format_option(csv_has: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    return click.option(
        "--format", "layout", type=click.Choice(["table", "csv"]), default="table", help=csv_has
    )


output_option = click.option(
    "--output",
    type=click.Path(dir_okay=False, path_type=Path),
    metavar="FILE",
    help="Save the rows of --format csv in a file for Excel: a workbook if it ends in .xlsx, and else CSV.",
)


def give_rows(
    columns: Sequence[str], rows: Iterable[Sequence[object]], output: Path | None, title: str
) -> None:
    """Prints them as CSV, or saves them in the file that --output names. `title` says which release they are of."""
    if output:
        from averted.report.table_export import export_table

        export_table(output, columns, rows, title)
        click.echo(printable(f"Saved: {output} ({title})"))
    else:
        click.echo(csv_text(columns, rows), nl=False)
