"""`averted inspect`: what the pipeline would take from one file."""

from pathlib import Path

import click

from averted.project.folder import Project

from .options import project_option


@click.command()
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@project_option
def inspect(file: Path, project: Project) -> None:
    """Print, as sorted CSV, the rows that the pipeline would take from FILE.

    The source is recognised from the contents. What was set aside, and why, goes to stderr.
    """
    from averted.sources.inspection import account_lines, inspect_file, sorted_csv

    reading = inspect_file(file, project)
    # As bytes, so that a redirect on Windows gives UTF-8 too.
    click.echo("\n".join(map(sorted_csv, reading.tables.values())).encode(), nl=False)
    for line in account_lines(reading):
        click.echo(line, err=True)
