"""Puts the texts of a report's tables into the current language, so that every query of the report gets them."""

from collections.abc import Callable, Collection, Mapping
from functools import partial
from typing import Any

import polars as pl
from duckdb import DuckDBPyConnection

from averted.language.catalogue import COUNTRY_NAME, ENGLISH, current_language
from averted.language.messages import translated
from averted.language.stored import local_chain, local_text
from averted.language.units import local_unit

from .references import local_source

Products = Mapping[str, Mapping[str, Any]]
"""The `[products]` tables of averted.toml."""

_UNIT: dict[str, Callable[[str], str]] = {"unit": local_unit}
_TEXTS: dict[str, dict[str, Callable[[str], str]]] = {
    "countries": {"name": partial(translated, context=COUNTRY_NAME)},
    "products": {"title": translated} | _UNIT,
    "coefficients": {"population": translated, "note": local_text} | _UNIT,
    **dict.fromkeys(("annual_impact", "area_impact", "totals_by_product"), _UNIT),
    "missing_coefficients": {"reason": local_text},
    "doubtful_coefficients": {"finding": local_text},
    "unmodelled_distribution": dict.fromkeys(("reason", "remedy"), local_text),
    "distribution_account": {"reason": local_text},
    "distribution_amounts": {"chain": local_chain, "doubt": local_text, "cost_doubt": local_text},
    "open_figures": dict.fromkeys(("question", "assumed"), translated),
    "converted_costs": dict.fromkeys(("question", "doubt"), local_text),
    "price_factors": {"question": local_text},
    "country_thresholds": {"source": local_text},
    "parameters": {"source": local_source, "value_unit": translated},
}
_OWN_WORDS = ("against_threshold", "drug")
_OWN_IF_SET = {"title": ("title", "like", "model"), "unit": ("unit",)}


def with_own(column: str, products: Products) -> Collection[str]:
    """The products whose `title` or `unit` the user wrote. It stays, even if it happens to equal a message."""
    return [
        name for name, table in products.items() if any(key in table for key in _OWN_IF_SET.get(column, ()))
    ]


def translate_tables(database: DuckDBPyConnection, products: Products) -> None:
    """Hides some tables behind temporary copies, which last as long as the connection."""
    for table, columns in _TEXTS.items() if current_language() != ENGLISH else ():
        replaced, values = [], []
        for column, translate in columns.items():
            texts = [
                text for (text,) in database.sql(f"select distinct {column} from {table}").fetchall() if text
            ]
            local = f"coalesce((?::text[])[list_position(?::text[], {column})], {column})"
            if own := with_own(column, products):
                local = f"if(product in ?, {column}, {local})"
                values.append(own)
            order = " collate noaccent" if table == "countries" else ""  # Égypte comes before Fidji.
            replaced.append(f"{local}{order} as {column}")
            values += [list(map(translate, texts)), texts]
        database.execute(
            f"create temp table copy as select * replace ({', '.join(replaced)}) from {table}", values
        )
        # An upgraded release has temporary views.
        database.execute(f"drop view if exists temp.main.{table}; alter table copy rename to {table}")


def with_local_words(rows: pl.DataFrame) -> pl.DataFrame:
    """For the words that a report's own SELECT writes."""
    columns = (rows[name] for name in _OWN_WORDS if name in rows.columns)
    return rows.with_columns(
        each.replace({text: translated(text) for text in each.drop_nulls()}) for each in columns
    )
