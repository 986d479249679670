"""The data behind the page's calculator: every coefficient of the release, packed small."""

import gzip
import json
from base64 import b64encode

import polars as pl
from duckdb import DuckDBPyConnection

from averted.report.planning.offers import offers

from .wording import BASES, without_codes

_DIGITS = 6
_COLUMNS = (
    *(
        "product",
        "iso3",
        "year",
        "population",
        "basis",
        "note",
        "unit_cost",
    ),
    *("burden_measure", "units_at_burden", "limit_is_loose"),
    *(f"{measure}_per_unit{end}" for measure in ("dalys", "deaths") for end in ("", "_lower", "_upper")),
)


def calculator_data(database: DuckDBPyConnection) -> str:
    """JSON by columns, which compress far better than rows, as gzip in base 64."""
    found = offers(database).select(_COLUMNS).with_columns(pl.col(pl.Float64).round_sig_figs(_DIGITS))
    missing = pl.DataFrame(
        database.sql("select product, iso3, year, reason from missing_coefficients order by all")
    )
    reasons = {reason: without_codes(reason) for reason in missing["reason"].unique()}
    missing = missing.with_columns(pl.col("reason").replace(reasons))
    data = {
        "found": found.to_dict(as_series=False),
        "missing": missing.to_dict(as_series=False),
        "bases": BASES,
    }
    text = json.dumps(data, separators=(",", ":"), allow_nan=False)
    return b64encode(gzip.compress(text.encode(), compresslevel=6, mtime=0)).decode()
