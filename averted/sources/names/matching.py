"""Gives each row of the user's own files its country and its product, and asks about the names that are not known."""

from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from averted.language.messages import message
from averted.project.settings.reading import EXCLUDE, IGNORE, UNMODELLED, file_setting
from averted.reference.spelling import with_plain_spaces
from averted.schema.row import Row
from averted.sources.amounts.recognition import group_of
from averted.sources.extraction.extract import Extract, map_distinct
from averted.sources.extraction.questions import Kind, Question

from .meanings import Names, named_country
from .proposals import likely_product_of, propose_place, propose_products

_PRODUCT_REMEDY = (
    f'Correct each name, or say under [product_names] in averted.toml which product it is, "{UNMODELLED}" or '
    f'"{IGNORE}". The line "*" = "{UNMODELLED}" takes all the rest.'
)
_PLACE_REMEDY = (
    f'Correct each name, or give it an ISO3 code, "{EXCLUDE}" or "{IGNORE}" under [places] in averted.toml.'
)
_MANY_PLACES = 3
_ROUNDED_SUM = 0.02
COUNTRY_SETTING = 'country = "..."'


def with_countries(
    extract: Extract, names: Names, rows: pl.DataFrame, within: pl.Expr | None = None
) -> pl.DataFrame:
    """Adds `iso3` from `place`: null for an excluded place. `within` is a country that wins over names."""
    rows = rows.with_columns(within=pl.lit(None, pl.String) if within is None else within)
    pairs = rows.select("place", "within").drop_nulls("place").unique()
    countries = pairs.with_columns(
        iso3=pl.Series([names.place(*pair) for pair in pairs.rows()], dtype=pl.String)
    )
    rows = rows.join(countries, on=["place", "within"], how="left", nulls_equal=True, maintain_order="left")

    unknown = list(volumes_by(rows.filter(pl.col("iso3").is_null()), "place"))
    remedy = _PLACE_REMEDY
    if extract.has_volumes and len(unknown) == countries.height >= _MANY_PLACES:
        remedy += f" If they all lie in one country, {file_setting(extract.file, COUNTRY_SETTING)}."
    parts = _parts_beside_their_whole(rows) if unknown and "amount" in rows.columns else {}
    for found in unknown:
        what = "is not a country that Averted knows"
        question = question_about(extract, "place", found["place"], found, what, remedy)
        proposal = propose_place(found["place"], pairs["place"].to_list(), parts.get(found["place"]))
        extract.questions.append(replace(question, **proposal))
    rows = extract.set_aside(
        rows, pl.col("iso3") == IGNORE, message("is about a place that the settings ignore"), "place"
    )
    return rows.with_columns(pl.col("iso3").replace(EXCLUDE, None))


def _parts_beside_their_whole(rows: pl.DataFrame) -> dict[str, str]:
    """For the unknown places that stand below a country and together have its quantity: that country's name."""
    places = rows.group_by("place", maintain_order=True).agg(pl.col("iso3").first(), pl.col("amount").sum())
    is_known, amount = pl.col("iso3").is_not_null(), pl.col("amount")
    runs = places.with_columns(run=is_known.cum_sum(), whole=pl.when(is_known).then("place").forward_fill())
    adds_up = (amount.sum() - 2 * amount.first()).abs() < _ROUNDED_SUM * amount.first()
    parts = runs.filter((adds_up & (pl.len() > 2)).over("run"), ~is_known).drop_nulls("whole")
    return dict(parts["place", "whole"].rows())


def for_whole_countries(extract: Extract, names: Names, rows: pl.DataFrame) -> pl.DataFrame:
    """As `with_countries`, for figures that will hold for all of a country."""
    extract.refuse(rows, pl.col("place").is_null(), "place", "names no country.", "Fill it in on every row.")
    rows = with_countries(extract, names, rows)
    rows = extract.set_aside(
        rows, pl.col("iso3").is_null(), "is about a place that the settings exclude", "place"
    )
    mapped = rows.filter(pl.col("iso3").ne_missing(map_distinct(rows["place"], named_country)))
    extract.note("adjusted", "was taken for the whole country that [places] maps it to", mapped, "place")
    return rows


def with_products(
    extract: Extract, names: Names, rows: pl.DataFrame, counted_in: str | None = None
) -> pl.DataFrame:
    """Moves the file's name to `product_name`, and adds `product`. `counted_in` is what the quantities count.

    A product that is not `modelled` keeps the file's name. One that is not known is null, and has its `proposal`.
    """
    listed = rows["product"].drop_nulls().unique(maintain_order=True).to_list()
    meanings = {name: names.product(name) for name in listed}
    are_headings = not extract.has("product") or extract.has("product_id")
    proposals = propose_products(
        meanings, names, counted_in, are_headings=are_headings and extract.has_volumes
    )
    found = []
    for name, meaning in meanings.items():
        product = meaning and meaning.product
        modelled = product != UNMODELLED or UNMODELLED in names.units
        shown = product if modelled else _unmodelled_name(names, name)
        found.append((name, shown, modelled, proposals.get(name, {}).get("proposal")))
    schema = {"product_name": pl.String, "product": pl.String, "modelled": pl.Boolean, "proposal": pl.String}
    rows = rows.rename({"product": "product_name"}).join(
        pl.DataFrame(found, schema, orient="row"), on="product_name", how="left", maintain_order="left"
    )

    for name, meaning in meanings.items():
        if product := names.by_vocabulary(name):
            reason = f'names "{name}", which was read as {product}, counted by the {names.units[product]}'
            extract.note("adjusted", reason, rows.filter(pl.col("product_name") == name))
        is_left_out = meaning is names.products.rest and meaning and meaning.product not in names.units
        if is_left_out and extract.has_volumes and (likely := likely_product_of(name, names, counted_in)):
            reason = f'has names that look like {likely}, but that the line "*" takes'
            extract.note("warning", reason, rows.filter(pl.col("product_name") == name), "product_name")
    for each in volumes_by(rows.filter(pl.col("product").is_null()), "product_name"):
        name = each["product_name"]
        question = question_about(
            extract, "product", name, each, "is not a product that Averted knows", _PRODUCT_REMEDY
        )
        extract.questions.append(replace(question, group=group_of(names.described(name)), **proposals[name]))
    reason = message("is about a product that the settings ignore")
    return extract.set_aside(rows, pl.col("product") == IGNORE, reason, "product_name")


def volumes_by(rows: pl.DataFrame, *columns: str, **further: pl.Expr) -> Iterator[Row]:
    """For each distinct value: its first `row`, its `rows`, and its `quantity` and `cost` if they are known."""

    def total(column: str) -> pl.Expr:
        return (
            pl.when(pl.col(column).count() > 0).then(pl.col(column).sum())
            if column in rows.columns
            else pl.lit(None)
        )

    yield from (
        rows.drop_nulls(columns[0])
        .group_by(columns, maintain_order=True)
        .agg(
            pl.col("row").min(), rows=pl.len(), quantity=total("amount"), cost=total("cost_amount"), **further
        )
        .to_dicts()
    )


def question_about(extract: Extract, kind: Kind, name: str, found: Row, what: str, remedy: str) -> Question:
    """`found` is a result of `volumes_by`."""
    return Question(
        kind,
        name,
        extract.file,
        found["row"],
        found["rows"],
        found["quantity"],
        what,
        remedy,
        cost=found["cost"],
    )


def _unmodelled_name(names: Names, name: str) -> str:
    """It must not be a product's own name, or its units would meet that product's coefficient."""
    return f"{name} ({UNMODELLED})" if name in names.units else with_plain_spaces(name)
