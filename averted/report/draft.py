"""Writes the report's page straight from the stored tables, with no release."""

from pathlib import Path

import polars as pl

from averted.engine.store import Store
from averted.language.catalogue import speaking
from averted.project.database import database_of
from averted.releases.outputs import PAGE
from averted.releases.publish import draft_records
from averted.schema.tables import PUBLISHED_TABLES, TABLES

from .page import page
from .saving import save
from .tables import report_tables
from .translation import translate_tables


def write_draft(store: Store) -> Path:
    """The page has no calculator and no list of changes, which are slow to make."""
    tables: dict[str, Path | pl.DataFrame] = {
        name: pl.DataFrame(rows, schema=TABLES[name].schema) for name, rows in draft_records(store).items()
    }
    tables |= {table.name: store.path(table.name) for table in PUBLISHED_TABLES if table.name not in tables}
    settings = store.project.settings
    with database_of(tables) as database, speaking(settings.project.language):
        translate_tables(database, settings.products)
        content = page(None, database, report_tables(database))
    return save(store.project.output / "draft" / PAGE, content.encode(), "`averted run --draft`")
