"""Reads a release's tables from its Parquet files, which no open database can lock."""

import polars as pl

from .catalog import Release


def read_table(release: Release, table: str) -> pl.DataFrame:
    return pl.read_parquet(release.parquet(table), glob=False, hive_partitioning=False)
