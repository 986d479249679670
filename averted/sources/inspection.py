"""Reads one file as a run would, inside a project or outside any, and words the result."""

from collections.abc import Iterator
from pathlib import Path

import polars as pl

from averted.errors import printable
from averted.products.portfolio import load_products
from averted.project.folder import INPUT_ROOTS, Project
from averted.project.settings.load import parse_settings
from averted.project.settings.mistakes import SETTINGS_FILE
from averted.report.csv_export import csv_text
from averted.schema.source_tables import SOURCE_TABLES
from averted.schema.validation import validate
from averted.sources.extraction.extract import Context

from .catalog import SOURCES, Reading
from .reading import project_context, read_file


def inspect_file(path: Path, project: Project) -> Reading:
    """Applies the settings of the project, or else of the project that the file lies in, and every check."""
    path = path.parent.resolve() / path.name
    root = next((root for root in (project.root, *path.parents) if (root / SETTINGS_FILE).is_file()), None)
    if root:
        context = project_context(Project(root))
    else:
        context = Context(
            parse_settings(b""), {name: product.unit for name, product in load_products({}).items()}
        )

    parts = path.relative_to(root).parts if root and path.is_relative_to(root) else ()
    if len(parts) > 2 and parts[0] in INPUT_ROOTS and parts[1] in SOURCES:
        reading = read_file(path, "/".join(parts), parts[1], context)
    else:
        reading = read_file(path, path.name, None, context)
    for table in SOURCE_TABLES:
        if table.name in reading.tables and (failures := validate(table, reading.tables[table.name])):
            raise failures.error
    return reading


def sorted_csv(table: pl.DataFrame) -> str:
    """Without the file and row, so that two files with the same content give the same text."""
    content = table.drop("file", "row").sort(pl.all())
    return csv_text(content.columns, (list(map(_cell, row)) for row in content.iter_rows()))


def account_lines(reading: Reading) -> Iterator[str]:
    """Each file with its layout and counts, and below it its notes."""
    for file in reading.files.to_dicts():
        edition = f", edition {file['edition']}" if file["edition"] else ""
        counts = f"{file['rows_kept']:,} of {file['rows_read']:,} rows kept"
        about = f"{file['layout']}{edition}, for inputs/{file['source']}/; {counts}"
        yield printable(f"{file['file']}: {about if file['layout'] else 'passed over'}")
        for note in reading.notes.filter(pl.col("file") == file["file"]).to_dicts():
            rows = f" ({note['rows']:,}, from row {note['first_row']})" if note["rows"] else ""
            examples = f": {note['examples']}" if note["examples"] else ""
            yield printable(f"  {note['kind'].replace('_', ' ')}{rows}: {note['reason']}{examples}")


def _cell(value: object) -> object:
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return printable(value) if isinstance(value, str) else value
