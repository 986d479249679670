"""`averted inspect`: what the pipeline would take from one file."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import click

from averted.errors import printable
from averted.project.folder import Project
from averted.releases.earlier_files import earlier_files
from averted.report.csv_export import csv_text

from .options import project_option

if TYPE_CHECKING:
    import polars as pl

    from averted.sources.reading import Reading

_IF_USED = {
    "source.distribution": ("area", "breakdowns", "currency", "foreign_cost"),
    "source.names": ("iso3",),
}
"""Columns that only areas and breakdowns fill."""


@click.command()
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@project_option
def inspect(file: Path, project: Project) -> None:
    """Print, as sorted CSV, the rows that the pipeline would take from FILE.

    The source is recognised from the contents. What was set aside and why goes to stderr, with the
    calculation from each quantity to its units.
    """
    from averted.sources.inspection import inspect_file

    reading = inspect_file(file, project, earlier_files)
    # As bytes, so that a redirect on Windows gives UTF-8 too.
    click.echo("\n".join(_sorted_csv(*each) for each in reading.tables.items()).encode(), nl=False)
    for line in _account_lines(reading):
        click.echo(line, err=True)


def _sorted_csv(name: str, table: "pl.DataFrame") -> str:
    """Without the file and row, so that two files with the same content give the same text."""
    content = table.drop(
        "file", "row", *(column for column in _IF_USED.get(name, ()) if not table[column].count())
    )
    content = content.sort(content.columns)
    return csv_text(content.columns, (list(map(_cell, row)) for row in content.iter_rows()))


def _account_lines(reading: "Reading") -> Iterator[str]:
    """Each file with its layout and counts, and below it its notes."""
    for file in reading.files.to_dicts():
        edition = f", edition {file['edition']}" if file["edition"] else ""
        counts = f"{file['rows_kept']:,} of {file['rows_read']:,} rows kept"
        found = f"{file['layout']}{edition}, for inputs/{file['source']}/; {counts}"
        yield printable(f"{file['file']}: {found if file['layout'] else 'passed over'}")
        for note in reading.notes.filter(file=file["file"]).to_dicts():
            rows = f" ({note['rows']:,}, from row {note['first_row']})" if note["rows"] else ""
            examples = f": {note['examples']}" if note["examples"] else ""
            yield printable(f"  {note['kind'].replace('_', ' ')}{rows}: {note['reason']}{examples}")
        for amount in reading.amounts.filter(file=file["file"]).to_dicts():
            pack = f", {amount['pack']}" if amount["pack"] else ""
            yield printable(f"  {amount['name']}{pack}: {amount['chain']}")
            for doubt in filter(None, (amount["cost_doubt"], amount["doubt"])):
                yield printable(f"    warning: {doubt}")


def _cell(value: object) -> object:
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return printable(value) if isinstance(value, str) else value
