"""`averted query`"""

from functools import partial

import click

from averted.errors import AvertedError
from averted.pipelines.terminal import table
from averted.project.folder import Project
from averted.report.csv_export import csv_text
from averted.report.figures import rounded

from .options import project_option


@click.command()
@click.argument("sql")
@click.option(
    "--format", "layout", type=click.Choice(["table", "csv"]), default="table", help="CSV keeps every digit."
)
@project_option
def query(sql: str, layout: str, project: Project) -> None:
    """Run SQL on the published database, which it cannot change."""
    import duckdb

    from averted.project.database import open_database

    with open_database(project) as connection:
        try:
            result = connection.sql(sql)
            if result is None:
                return
            columns, rows = result.columns, result.fetchall()
        except duckdb.Error as error:
            raise AvertedError.from_message(
                f'{error}\n  `averted query "show all tables"` lists the tables.'
            ) from None
    if layout == "csv":
        click.echo(csv_text(columns, rows), nl=False)
    else:
        click.echo(table(columns, rows, partial(rounded, digits=6)))
