"""The World Bank: indicator files with a column or a row for each year, and the replies of its API."""

import re

import polars as pl

from averted.project.settings.costs import DELIVERED
from averted.reference.currencies import EURO_AREA
from averted.reference.series import GDP_PER_HEAD, MONEY_CODES, used_codes
from averted.sources.extraction.extract import Extract
from averted.sources.extraction.layout import Header, Layout

from .locations import national_rows
from .printed_figures import read_estimates

# UNAIDS prints "<0.1" or "<500", and the World Bank's copy leaves out the sign.
_FLOORS = {"SH.DYN.AIDS.ZS": [0.1], "SH.HIV.INCD.ZS": [0.1], "SH.DYN.AIDS.DH": [100.0, 200.0, 500.0]}


def _read(extract: Extract) -> pl.DataFrame:
    dates = (
        found[0] for title in extract.header.titles if (found := re.match(r"\d{4}-\d\d-\d\d", title.strip()))
    )
    extract.edition = extract.edition or next(dates, None)
    rows = _used(extract, extract.rows())
    no_bound = pl.lit(None, pl.String)
    figures = (
        rows.select("row", "iso3", "code", year=pl.lit(year), value=name, lower=no_bound, upper=no_bound)
        for name, year in _years(extract.header).items()
    )
    return _values(extract, extract.years(extract.stack(rows, figures)))


def _read_long(extract: Extract) -> pl.DataFrame:
    rows = extract.rows()
    extract.edition = extract.edition or rows.select(pl.col("updated").max()).item()
    no_bound = pl.lit(None, pl.String)
    return _values(extract, extract.years(_used(extract, rows)).with_columns(lower=no_bound, upper=no_bound))


def _values(extract: Extract, rows: pl.DataFrame) -> pl.DataFrame:
    rows, value = read_estimates(extract, rows), pl.col("value")
    censored = pl.any_horizontal(
        (pl.col("code") == code) & value.is_in(floors) for code, floors in _FLOORS.items()
    )
    reason = 'stands for "less than" that figure, and was read as half of it'
    extract.note("adjusted", reason, rows.filter(censored), "value")
    return rows.with_columns(
        value=pl.when(censored).then(value / 2).otherwise(value),
        lower=pl.when(censored).then(0.0).otherwise("lower"),
        upper=pl.when(censored).then(value).otherwise("upper"),
    )


def _used(extract: Extract, rows: pl.DataFrame) -> pl.DataFrame:
    unused = ~pl.col("code").is_in(used_codes("worldbank")).fill_null(False)
    # Only delivered costs meet a threshold. A project that has long had this file, unread, keeps its tables as they were.
    if extract.file.startswith("inputs/") and extract.context.settings.costs.basis != DELIVERED:
        unused |= pl.col("code").eq_missing(GDP_PER_HEAD)
    rows = extract.set_aside(rows, unused, "is an indicator that no model uses", "code")
    is_euro = (pl.col("place_code").eq_missing(EURO_AREA) & pl.col("code").is_in(MONEY_CODES)).fill_null(
        False
    )
    euro = rows.filter(is_euro).with_columns(iso3=pl.lit(EURO_AREA))
    return pl.concat([national_rows(extract, rows.filter(~is_euro)), euro], how="diagonal")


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
    Layout(
        "World Bank indicator, long",
        "source.worldbank",
        _read_long,
        {
            "place_code": "Country ISO3|countryiso3code|Country Code",
            "place": "Country Name|country.value",
            "code": "Indicator Code|Series Code|indicator.id",
            "year": "Year|date|Time",
            "value": "Value",
            "updated": "lastupdated",
        },
        ("place_code", "place", "code", "year", "value"),
    ),
    # The two other files of a download's zip, and the other sheets of its workbook. The API's list of countries too.
    Layout(
        "World Bank metadata",
        "source.worldbank",
        _read_metadata,
        {
            "subject": "Country Code|INDICATOR_CODE|Code|Series Code|iso2Code",
            "remark": "IncomeGroup|SOURCE_NOTE|Long definition|incomeLevel.id",
        },
        ("subject", "remark"),
    ),
)
