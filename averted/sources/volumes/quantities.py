"""Quantities and costs in distribution data: footnote marks, packs, returns and currency signs."""

import re

import polars as pl

from averted.errors import did_you_mean
from averted.project.settings.reading import file_setting, quoted
from averted.reference.spelling import normalise
from averted.sources.extraction.extract import Extract, map_distinct

_FOOTNOTE_MARK = r"([0-9])\s*[*†‡§¶#$¹²³⁴-⁹]+$"
_DASH = r"^[-–—]+$"
_SIGNS = {"USD": r"US\$|\$", "EUR": "€", "GBP": "£", "INR": "₹", "NGN": "₦", "JPY": "¥"}
_MULTIPLES = {"unit": 1, "dozen": 12, "gross": 144, "thousand": 1_000, "million": 1_000_000}
_SCALE = re.compile(
    r"\b(thousands|millions|milliers|millares|millones|milhares|milhões)\b|['’(]000s?\b|\b000s\b", re.I
)


def read_quantities(extract: Extract, rows: pl.DataFrame) -> pl.DataFrame:
    """Adds `units` in the product's own unit and `is_return`, and casts `cost`."""
    _refuse_unstated_scale(extract, rows)
    quantity = pl.col("quantity")
    rows = extract.set_aside(rows, quantity.str.contains(_DASH), "has no quantity")
    marked = rows.filter(quantity.str.contains(_FOOTNOTE_MARK))
    if marked.height:
        extract.note("adjusted", "has a footnote mark, which was left off", marked, "quantity")
        rows = rows.with_columns(quantity.str.replace(_FOOTNOTE_MARK, "${1}"))
    rounded = rows.filter(quantity.str.contains(r"\dE\+\d"))
    extract.note(
        "warning", "has a quantity that Excel may have rounded when it saved the file", rounded, "quantity"
    )

    rows = _with_pack_sizes(extract, extract.numbers(rows, "quantity", "pack_size", counts=True))
    rows = rows.with_columns(
        units=quantity * pl.col("size") * pl.col("multiple"),
        is_return=(quantity < 0).fill_null(False) & pl.lit(extract.options.returns),
    )
    converted = rows.filter(pl.col("size") * pl.col("multiple") != 1).with_columns(
        pack=pl.coalesce("unit", "product_name")
    )
    extract.note("adjusted", "counts packs, which were turned into the product's unit", converted, "pack")
    extract.note("adjusted", "is a return, and is taken off its year", rows.filter("is_return"))
    return _with_costs(extract, rows)


def _refuse_unstated_scale(extract: Extract, rows: pl.DataFrame) -> None:
    """A title or a footnote that says "in thousands" must be matched by the rows' unit."""
    for remark in filter(_SCALE.search, extract.remarks):
        declared = extract.options.unit and not extract.has("unit")
        if not declared and not rows["unit"].str.contains("(?i)thousand|million").any():
            declare = file_setting(extract.file, 'unit = "thousand", "million" or "unit"')
            remedy = f"Write the quantities in full and remove these words or, if no column gives units, {declare}."
            raise extract.error("suggests that the quantities are scaled.", remedy, value=remark)


def _with_pack_sizes(extract: Extract, rows: pl.DataFrame) -> pl.DataFrame:
    """Adds `size`: how many of the product's units one of the row's units holds."""
    if "packs" in normalise(extract.header.label("quantity")):
        rows = rows.with_columns(pl.col("unit").fill_null("pack"))
    declare = file_setting(extract.file, 'unit = "pack" or unit = "unit"')
    unclear = pl.col("unit").is_null() & (pl.col("pack_size") != 1)
    what = "is a pack size, but nothing says whether the quantity counts packs."
    extract.refuse(rows, unclear, "pack_size", what, f'Add a column "unit", or {declare}.')
    extract.refuse(
        rows, pl.col("pack_size") <= 0, "pack_size", "is not a pack size.", "Give a number above 0."
    )

    pairs = rows.select("product", "unit").unique().rows()
    sizes = pl.DataFrame(
        [(product, unit, *_sizes(extract, product, unit)) for product, unit in pairs],
        {"product": pl.String, "unit": pl.String, "own": pl.Float64, "declared": pl.Float64},
        orient="row",
    )
    rows = rows.join(sizes, on=["product", "unit"], how="left", nulls_equal=True, maintain_order="left")
    rows = rows.with_columns(size=pl.coalesce("own", "pack_size", "declared"))
    # A name that stands for a pack already says how many units it holds.
    twice = (pl.col("multiple") != 1) & pl.col("unit").is_not_null() & pl.col("size").is_not_null()
    remedy = "Give its size in one place: remove units from its entry in [product_names], or empty the unit."
    extract.refuse(rows, twice, "product_name", "stands for a pack, and the row has a unit as well.", remedy)
    rows = rows.with_columns(size=pl.when(pl.col("multiple") != 1).then(1.0).otherwise("size"))

    if rows["size"].has_nulls():
        _refuse_unknown_units(extract, rows.filter(pl.col("size").is_null()))
    return rows


def _refuse_unknown_units(extract: Extract, rows: pl.DataFrame) -> None:
    product = rows["product"][0]
    own, packs = extract.context.units[product], extract.context.settings.packs.get(product, {})
    extract.refuse(
        rows,
        pl.col("product") == product,
        "unit",
        f"is not a unit of {product}, which is counted by the {own}.",
        lambda unit: (
            f"{did_you_mean(unit, [own, *packs])}To say how many one holds, "
            f"put {quoted(unit)} = 100 (its own size) under [packs.{product}] in averted.toml."
        ),
    )


def _sizes(extract: Extract, product: str, unit: str | None) -> tuple[float | None, float | None]:
    """The size that follows from a unit's name, such as a dozen, and the size that the settings give it."""
    own = extract.context.units[product]
    if unit is None or _names_unit(unit, own):
        return 1, None
    for pack, size in extract.context.settings.packs.get(product, {}).items():
        if _names_unit(unit, pack):
            return None, size
    # "Pack of 24" alone will not do: 24 tablets may be one course.
    if (found := re.fullmatch(r"\w+ of ([1-9]\d{0,5}) (.+)", unit)) and _names_unit(found[2], own):
        return int(found[1]), None
    return next((size for name, size in _MULTIPLES.items() if _names_unit(unit, name)), None), None


def _names_unit(text: str, unit: str) -> bool:
    name = normalise(unit)
    return normalise(text) in (
        name,
        name + "s",
        name + "es",
        name.replace("person", "persons"),
        name.replace("person", "people"),
    )


def _with_costs(extract: Extract, rows: pl.DataFrame) -> pl.DataFrame:
    currency = extract.context.settings.project.currency
    remedy = f"Convert the cost to {currency}, the project's currency: Averted converts nothing."
    other = (map_distinct(rows["currency"], normalise) != normalise(currency)) & rows["cost"].is_not_null()
    extract.refuse(rows, pl.lit(other), "currency", "is another currency.", remedy)
    sign = "|".join(filter(None, (pl.escape_regex(currency), _SIGNS.get(currency.upper()))))
    cost = pl.col("cost").str.replace(rf"^(-?)(?:{sign})\s*|\s*(?:{sign})$", "${1}")
    return extract.numbers(
        rows.with_columns(pl.when(~cost.str.contains(_DASH)).then(cost)), "cost", counts=True
    )
