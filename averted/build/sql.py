"""Runs the SELECTs in sql/ on the stored tables."""

import math
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib.resources import files

import duckdb
import polars as pl

from averted.project.database import literal, parquet_files
from averted.schema.tables import GROUPS, TABLES

from .store import Store

_PART_ROWS = 80_000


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


def derive_in_parts(store: Store, name: str) -> Iterator[pl.DataFrame]:
    """Run one SELECT for a product and a few countries at a time, in the order of both.

    Every table that it reads must name the product.
    """
    countries = store.read("countries")["iso3"].sort()
    inputs = store.scan("model_inputs").group_by("product").agg(pl.col("input").n_unique())
    cells = store.scan("point_coefficients").group_by("product").len()
    sizes = cells.join(inputs, on="product", how="left").select(
        "product", pl.col("len") * pl.col("input").fill_null(1)
    )
    with _connected(store, name, {}, "where product = getvariable('product')") as connection:
        for product, rows in sizes.sort("product").collect().rows():
            connection.execute(f"set variable product = {literal(product)}")
            step = math.ceil(len(countries) / math.ceil(rows / _PART_ROWS))
            for some in (countries[start : start + step] for start in range(0, len(countries), step)):
                within = f"iso3 between {literal(some[0])} and {literal(some[-1])}"
                yield pl.DataFrame(connection.sql(f"from ({sql_text(name)}) where {within}"))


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
