"""World Bank indicator files: one row per country and indicator, one column per year."""

import re

import polars as pl

from averted.reference.series import used_codes
from averted.sources.extraction.extract import Extract
from averted.sources.extraction.layout import Header, Layout

from .locations import national_rows
from .printed_figures import read_estimates


def _read(extract: Extract) -> pl.DataFrame:
    dates = (
        found[0] for title in extract.header.titles if (found := re.match(r"\d{4}-\d\d-\d\d", title.strip()))
    )
    extract.edition = extract.edition or next(dates, None)
    rows = extract.rows()
    unused = ~pl.col("code").is_in(used_codes("worldbank")).fill_null(False)
    rows = national_rows(
        extract, extract.set_aside(rows, unused, "is an indicator that no model uses", "code")
    )
    no_bound = pl.lit(None, pl.String)
    figures = (
        rows.select("row", "iso3", "code", year=pl.lit(year), value=name, lower=no_bound, upper=no_bound)
        for name, year in _years(extract.header).items()
    )
    return read_estimates(extract, extract.years(extract.stack(rows, figures)))


def _years(header: Header) -> dict[str, str]:
    """DataBank heads a year "2019 [YR2019]"."""
    return {
        name: found[1]
        for name, label in header.others.items()
        if (found := re.fullmatch(r"(\d{4})(\.0+| \[YR\d{4}\])?", label))
    }


def _read_metadata(extract: Extract) -> pl.DataFrame:
    return extract.set_aside(
        extract.rows(), pl.lit(True), "describes a country or an indicator, and holds no figures"
    )


LAYOUTS = (
    Layout(
        "World Bank indicator",
        "source.worldbank",
        _read,
        {"place_code": "Country Code", "place": "Country Name", "code": "Indicator Code|Series Code"},
        ("place_code", "place", "code"),
        lambda header: bool(_years(header)),
    ),
    # The two other files of a download's zip, and the other sheets of its workbook.
    Layout(
        "World Bank metadata",
        "source.worldbank",
        _read_metadata,
        {"subject": "Country Code|INDICATOR_CODE", "remark": "IncomeGroup|SOURCE_NOTE"},
        ("subject", "remark"),
    ),
)
