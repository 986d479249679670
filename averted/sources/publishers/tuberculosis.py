"""WHO's estimates of the burden of tuberculosis: one row per country and year, one column per estimate."""

import polars as pl

from averted.reference.series import TB_COLUMNS
from averted.sources.extraction.extract import Extract
from averted.sources.extraction.layout import Layout

from .locations import national_rows
from .printed_figures import read_estimates

_PARTS = {"value": "", "lower": "_lo", "upper": "_hi"}


def _read(extract: Extract) -> pl.DataFrame:
    rows = extract.rows()
    estimates = (
        rows.select(
            "row",
            "place_code",
            "place",
            "year",
            code=pl.lit(code),
            **{part: code + end for part, end in _PARTS.items()},
        )
        for code in TB_COLUMNS
        if extract.has(code)
    )
    rows = extract.years(national_rows(extract, extract.stack(rows, estimates)))
    # Each year's report revises the whole series, and ends with the year before it.
    extract.edition = extract.edition or (
        str(rows.select(pl.col("year").max()).item() + 1) if rows.height else None
    )
    return read_estimates(extract, rows, counts=pl.col("code") == "e_mort_num")


LAYOUTS = (
    Layout(
        "WHO TB burden estimates",
        "source.who",
        _read,
        {
            "place_code": "iso3",
            "place": "country",
            "year": "year",
            **{code + end: code + end for code in TB_COLUMNS for end in _PARTS.values()},
        },
        ("place_code|place", "year", "e_inc_100k"),
        lambda header: any(code in header.positions for code in TB_COLUMNS),
    ),
)
