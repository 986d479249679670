"""Runs the SELECTs in sql/ on the stored tables."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib.resources import files

import duckdb
import polars as pl

from .database import literal, parquet_files
from .registry.tables import GROUPS, TABLES
from .store import Store


def sql_text(name: str) -> str:
    return (files("averted.sql") / f"{name}.sql").read_text(encoding="utf-8")


def relations(name: str) -> list[str]:
    """The tables that a SELECT reads. Lineage comes from the SQL itself, so the two cannot drift apart."""
    code = re.sub(r"--.*|'[^']*'", "", sql_text(name))
    steps = set(re.findall(r"(\w+) as \(", code))
    clauses = re.findall(r"\b(?:from|join|unpivot)\s+((?:[\w.]+(?: as \w+)?(?:, )?)+)", code)
    words = re.findall(r"[\w.]+", " ".join(clauses))
    return [word for word in dict.fromkeys(words) if (word in TABLES or word in GROUPS) and word not in steps]


def derive(store: Store, name: str, bind: Mapping[str, str] | None = None) -> pl.DataFrame:
    """Run one SELECT. `bind` makes a name in it stand for another table of the same layout."""
    with _connected(store, name, bind or {}) as connection:
        return pl.DataFrame(connection.sql(sql_text(name)))


def derive_by_product(store: Store, name: str) -> Iterator[pl.DataFrame]:
    """Run one SELECT for each product that has a coefficient. Every table that it reads must name the product."""
    products = (
        store.scan("point_coefficients").select(pl.col("product").unique().sort()).collect().to_series()
    )
    with _connected(store, name, {}, "where product = getvariable('product')") as connection:
        for product in products:
            connection.execute(f"set variable product = {literal(product)}")
            yield pl.DataFrame(connection.sql(sql_text(name)))


@contextmanager
def _connected(
    store: Store, name: str, bind: Mapping[str, str], where: str = ""
) -> Iterator[duckdb.DuckDBPyConnection]:
    with duckdb.connect(config={"temp_directory": str(store.project.work / "spill")}) as connection:
        connection.execute("create schema source; create schema rules; set preserve_insertion_order = false")
        for relation in relations(name):
            paths = store.paths(bind.get(relation, relation))
            connection.execute(f"create view {relation} as from {parquet_files(paths)} {where}")
        yield connection
