"""Shows an earlier release as if today's Averted had made it. No other module knows how they differ.

A table that has been added since is empty, a column is null and a setting has its default, with no entry here. The
entries are for those that would have held something else. Format 1 grew as it went, so each goes by what is absent.
"""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import polars as pl
from duckdb import DuckDBPyConnection

from averted.models.core.notes import NOTES, note_text
from averted.products.cells import cells_of
from averted.products.product import ProductDefinition
from averted.products.reach import effect_on_deaths
from averted.products.results import with_arrays
from averted.project.checksums import input_folder
from averted.project.database import literal
from averted.project.settings.load import with_defaults
from averted.schema.result_columns import CELL
from averted.schema.table import SQL_TYPES, Table
from averted.schema.tables import PUBLISHED_TABLES, TABLES

_COLUMNS_BEFORE = {
    "release": {"approach": "'original'"},
    "products": {"need": "product"},
    "coefficients": {"approach": "'original'"},
    "annual_impact": {
        "units_credited": "units",
        "units_overlapping": "0",
        "exceeds_deaths": "case when implied_coverage is null then exceeds_burden end",
    },
}
"""What these columns would have held, in SQL that both DuckDB and polars read."""

_SENTENCES = ", ".join(f"({literal(code)}, {literal(note_text(code, ''))})" for code in NOTES)
TABLES_BEFORE = {
    "coefficient_notes": f"""
        select product, iso3, year, code
        from coefficients join (values {_SENTENCES}) as sentences (code, sentence) on contains(note, sentence)
    """,
    # No units lasted, a package was credited whole, and overlap was measured by burden.
    "credit_terms": """
        select
            coefficients.*, need, after, disease, product as content, product as scaled_as,
            1 as quantity, 1 as factor_without, false as counts_users,
            coverage_per_unit is not null as need_is_known, need_is_known and approach = 'revised' as is_limited
        from coefficients join products using (product)
    """,
}
"""What these tables would have held, from the tables that come before them in the registry."""

_NEEDS_BEFORE_TERMS = (
    *("coverage_per_unit", "national_coverage", "implied_coverage"),
    *("share_of_need", "after", "exceeds_burden"),
)


def upgraded_manifest(manifest: dict[str, Any]) -> dict[str, Any]:
    """Before there was a list of earlier files, every file of volumes was one."""
    files = [row["file"] for row in manifest["inputs"] if input_folder(row["file"]) == "distribution"]
    return {"earlier_files": files} | manifest | {"settings": with_defaults(manifest["settings"])}


def upgraded_rows(rows: pl.LazyFrame, table: Table) -> pl.LazyFrame:
    for name, value in _added_columns(table, rows.collect_schema()).items():
        rows = rows.with_columns(pl.sql_expr(value).cast(table.schema[name]).alias(name))
    return rows.select(table.schema.names())


def upgrade_database(database: DuckDBPyConnection) -> None:
    """Adds views that last as long as the connection. The file is not changed, nor is the schema `source`."""
    [(file,)] = database.sql("select current_database()").fetchall()
    stored: dict[str, list[str]] = dict(
        database.sql("""
            select table_name, list(column_name) from duckdb_columns()
            where database_name = current_database() and schema_name = 'main' group by all
        """).fetchall()
    )
    for table in (table for table in PUBLISHED_TABLES if "." not in table.name):
        if table.name in stored:
            rows, present = f'from "{file}".main.{table.name}', stored[table.name]
        else:
            rows = TABLES_BEFORE.get(table.name, "select null as nothing where false")
            present = database.sql(rows).columns
        added = _added_columns(table, present)
        if added or table.name not in stored:
            values = {name: f'"{name}"' for name in present} | added
            columns = (f'({values[c.name]})::{SQL_TYPES[c.type]} as "{c.name}"' for c in table.columns)
            database.execute(f"create temp view {table.name} as select {', '.join(columns)} from ({rows})")


def _added_columns(table: Table, present: Collection[str]) -> dict[str, str]:
    before = _COLUMNS_BEFORE.get(table.name, {})
    return {name: before.get(name, "null") for name in table.schema if name not in present}


def redefined_columns(tables: Collection[str]) -> tuple[str, ...]:
    """Those that meant something else in a release with these tables, and cannot be compared with today's."""
    return () if "credit_terms" in tables else _NEEDS_BEFORE_TERMS


def upgraded_lock(
    locked: dict[str, pl.DataFrame], stored_products: pl.DataFrame, products: Mapping[str, ProductDefinition]
) -> dict[str, pl.DataFrame]:
    """The first releases recorded no needs or effects. A year that is locked to one takes those of today's models."""
    if "need" in stored_products.columns:
        return locked
    parts = []
    for (name, imported), rows in locked["locked_coefficients"].group_by(
        "product", imported=pl.col("basis") == "imported"
    ):
        cells = cells_of(products[str(name)], locked["locked_inputs"], rows)
        effect = np.nan if imported else effect_on_deaths(cells.product.model, cells.inputs)
        parts.append(with_arrays(rows.sort("iso3", "year"), {"effect_on_deaths": effect}))
    coefficients = TABLES["locked_coefficients"].conform(*parts)
    terms = locked["locked_terms"].drop("effect_on_deaths", "need")
    terms = terms.join(coefficients.select(*CELL, "effect_on_deaths"), on=CELL)
    return locked | {
        "locked_coefficients": coefficients,
        "locked_terms": TABLES["locked_terms"].conform(terms),
    }
