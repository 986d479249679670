"""The data behind the page's calculator: every coefficient of the release, packed small."""

import gzip
import json
from base64 import b64encode

import polars as pl
from duckdb import DuckDBPyConnection

from averted.engine.versions import code_version, digest
from averted.language.catalogue import current_language
from averted.language.messages import message, translated
from averted.language.stored import local_text
from averted.planning.offers import offer_terms, offers, with_credit
from averted.project.cache import cached
from averted.project.folder import Project
from averted.releases.catalog import PARQUET, StoredRelease
from averted.schema.result_columns import CELL

from .wording import BASES, without_codes

_DIGITS = 6
_TABLES = (
    "coefficients",
    "credit_terms",
    "missing_coefficients",
    "indicators",
    "unit_costs",
    "products",
    "countries",
)
"""What the data are made from, apart from the costs in the distribution files."""
_MEASURES = [
    f"{measure}_per_unit{end}" for measure in ("dalys", "deaths") for end in ("", "_lower", "_upper")
]
_LIMIT = ["burden_measure", "units_at_burden", "units_at_full_coverage", "limit_is_loose", "curve"]
_SENTENCES = {
    "unknown": message("Not known"),
    "interval": message("95% interval: {lower} to {upper}"),
    "not_whole": message("Give the quantity as a whole number, such as 25000."),
    "no_figure": message("There is no figure for {place}."),
    "unit_cost": message("At {currency} {cost} per {unit}"),
    "result": message("For {number} {units} in {place}. Population: {population}."),
    "basis": message("It rests on {basis}."),
    "unchecked": message("The country's yearly burden is not known, so this is not checked against it."),
    "beyond_burden": message(
        "This is more than there is to avert: about {number} {units} would already "
        "account for all of the country's {burden}."
    ),
    "beyond_need": message(
        "This is more than the country needs: only the {number} {units} that would cover "
        "everybody are credited."
    ),
    "replacing": message(
        "About {number} {units} would reach the people who are not yet covered. "
        "The rest would have to replace what others supply."
    ),
}
_COLUMNS = [*CELL, "population", "basis", "note", "unit_cost", *_LIMIT, *_MEASURES]


def calculator_data(project: Project, release: StoredRelease, database: DuckDBPyConnection) -> str:
    """It is made again only if the coefficients or the costs have changed."""
    tables = [release.files.get(f"{PARQUET}/{name}.parquet") for name in _TABLES]
    costs = database.sql("""
        select product, iso3, year, sum(cost order by cost), sum(units order by units)
        from source.distribution where cost is not null group by all order by all
    """).fetchall()
    key = digest(code_version(), tables, costs, release.settings["diseases"], current_language())
    return cached(project.work / "calculator", key, lambda: _packed(database)).decode()


def _packed(database: DuckDBPyConnection) -> bytes:
    """JSON by columns, which compress far better than rows, as gzip in base 64."""
    found = with_credit(offers(database), offer_terms(database)).select(_COLUMNS)
    found = found.with_columns(
        pl.col(pl.Float64).round_sig_figs(_DIGITS),
        pl.col("curve").list.eval(pl.element().list.eval(pl.element().round_sig_figs(_DIGITS))),
    )
    missing = pl.DataFrame(
        database.sql("select product, iso3, year, reason from missing_coefficients order by all")
    )
    reasons = {reason: without_codes(reason) for reason in missing["reason"].unique()}
    missing = missing.with_columns(pl.col("reason").replace(reasons))
    measures = {text: local_text(text) for text in found["burden_measure"].drop_nulls().unique()}
    found = found.with_columns(pl.col("burden_measure").replace(measures))
    bases, sentences = (
        json.dumps({key: translated(text) for key, text in each.items()}) for each in (BASES, _SENTENCES)
    )
    text = f'{{"found":{_by_columns(found)},"missing":{_by_columns(missing)},"bases":{bases},"sentences":{sentences}}}'
    return b64encode(gzip.compress(text.encode(), compresslevel=6, mtime=0))


def _by_columns(table: pl.DataFrame) -> str:
    return table.select(pl.all().implode()).write_ndjson().strip()
