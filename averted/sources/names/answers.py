"""The files in inputs/names/: what the user's names for products, packs, movements, places and areas stand for."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import polars as pl

from averted.errors import did_you_mean
from averted.language.catalogue import COUNTRY_NAME, QUESTIONS, languages, speaking
from averted.language.formats import number_marks
from averted.language.messages import translated
from averted.language.units import english_unit
from averted.project.settings.reading import EXCLUDE, IGNORE, UNMODELLED
from averted.reference.places import country_rows, find_country, suggest_countries
from averted.reference.spelling import name_key, normalise
from averted.reference.vocabulary import certain_product, entry_for
from averted.sources.extraction.extract import Extract, map_distinct
from averted.sources.extraction.layout import Layout

NAME, PRODUCT, PACK, UNITS, COUNTRY = "Name in your file", "Product", "Pack", "Units in one", "Country"
AREA, IN_COUNTRY = "Area", "In country"
NUMBER, MEASURE, FOR_PRODUCT, PER_UNIT = "How many", "Of what", "Asked for", "Number"
COLUMN, COUNTS = "In column", "Counts"
FIGURE, ANSWER = "Figure", "Your answer"
"""The headings that the workbook of names uses."""
HEADINGS = (
    NAME,
    PRODUCT,
    PACK,
    COUNTRY,
    AREA,
    IN_COUNTRY,
    NUMBER,
    MEASURE,
    FOR_PRODUCT,
    PER_UNIT,
    COLUMN,
    COUNTS,
    FIGURE,
    ANSWER,
)

YES, NO = "yes", "no"
YES_OR_NO = dict.fromkeys(("yes", "y", "true", "oui", "si", "sim"), YES)
YES_OR_NO |= dict.fromkeys(("no", "n", "false", "non", "nao"), NO)

_UNANSWERED = "has no answer"


def _read_products(extract: Extract) -> pl.DataFrame:
    rows, units = _answered(extract, "meaning"), extract.context.units
    choices = {name_key(choice): choice for choice in (UNMODELLED, IGNORE, *units)}
    found = map_distinct(
        rows["meaning"], lambda text: choices.get(name_key(text)) or certain_product(text, units)
    )
    extract.refuse(
        rows,
        pl.lit(found).is_null(),
        "meaning",
        "is not a product.",
        lambda text: (
            f'{did_you_mean(text, units)}Choose a product from the list, "{UNMODELLED}" or "{IGNORE}".'
        ),
    )
    rows = _with_numbers(
        extract, rows.with_columns(meaning=found, amount_apart=extract.has("measure")), "units", "number"
    )
    has_pack = pl.col("pack").is_not_null()
    # A row that gives a pack or an amount as well answers two questions.
    products = rows.with_columns(kind=pl.lit("product"), pack=None, units=pl.when(~has_pack).then("units"))
    packs = rows.filter(has_pack, pl.col("units").is_not_null()).with_columns(kind=pl.lit("pack"))
    amounts = _amounts(
        extract, rows.drop_nulls(["number", "measure"]).with_columns(pl.coalesce("product", "meaning"))
    )
    return extract.stack(rows, [*(each.drop("product", "number") for each in (products, packs)), amounts])


def _read_packs(extract: Extract) -> pl.DataFrame:
    rows = _answered(extract, "units")
    extract.refuse(rows, pl.col("pack").is_null(), "pack", "names no pack.", "Fill it in, or remove the row.")
    return _with_numbers(extract, rows, "units").with_columns(kind=pl.lit("pack"))


def _read_amounts(extract: Extract) -> pl.DataFrame:
    rows = extract.set_aside(_answered(extract, "number"), pl.col("measure").is_null(), _UNANSWERED, "name")
    return _amounts(extract, _with_numbers(extract, rows, "number"))


def _amounts(extract: Extract, rows: pl.DataFrame) -> pl.DataFrame:
    rows = _with_english_measures(extract, rows, "measure")
    return rows.with_columns(kind=pl.lit("amount"), meaning="measure", units=None, amount_apart=None)


def _read_doses(extract: Extract) -> pl.DataFrame:
    rows = _with_english_measures(extract, _answered(extract, "number"), "pack")
    return _with_numbers(extract, rows, "number").with_columns(kind=pl.lit("dose"))


def _with_english_measures(extract: Extract, rows: pl.DataFrame, column: str) -> pl.DataFrame:
    """The unit of a product of the user's own was not translated, and stays."""
    units = extract.context.units
    is_own = pl.col("product").is_in([name for name in units if not entry_for(name, units)])
    english = map_distinct(rows[column], english_unit)
    return rows.with_columns(pl.when(is_own).then(column).otherwise(english).alias(column))


def _read_figures(extract: Extract) -> pl.DataFrame:
    """Whether each is a figure of its product, and within its limits, shows only when it is applied."""
    rows = _answered(extract, "number")
    extract.refuse(
        rows, pl.col("product").is_null(), "name", "is for no product.", f'Fill in "{FOR_PRODUCT}".'
    )
    rows = extract.percentages(rows.with_columns(meaning=pl.col("number").str.extract("(%)$")), "number")
    extract.refuse(rows, pl.col("number") < 0, "number", "is below zero.", "Correct it.")
    return rows.with_columns(kind=pl.lit("figure"))


def _read_movements(extract: Extract) -> pl.DataFrame:
    rows = _answered(extract, "meaning")
    words = YES_OR_NO | {normalise(translated(word, QUESTIONS)): word for word in (YES, NO)}
    found = map_distinct(rows["meaning"], lambda text: words.get(normalise(text)))
    extract.refuse(
        rows, pl.lit(found).is_null(), "meaning", "is neither yes nor no.", f'Choose "{YES}" or "{NO}".'
    )
    return rows.with_columns(meaning=found, kind=pl.lit("movement"))


def _read_places(extract: Extract) -> pl.DataFrame:
    rows = _answered(extract, "meaning")
    choices = {EXCLUDE: EXCLUDE, IGNORE: IGNORE}
    listed = {translated(row["name"], COUNTRY_NAME): row["iso3"] for row in country_rows()}
    found = map_distinct(
        rows["meaning"], lambda text: choices.get(text.lower()) or listed.get(text) or find_country(text)
    )
    extract.refuse(
        rows,
        pl.lit(found).is_null(),
        "meaning",
        "is not a country.",
        lambda text: f'{suggest_countries(text)}Choose a country from the list, "{EXCLUDE}" or "{IGNORE}".',
    )
    return rows.with_columns(meaning=found, kind=pl.lit("place"))


def _read_areas(extract: Extract) -> pl.DataFrame:
    """Whether each meaning is an area shows only when inputs/areas/ is read."""
    rows = _answered(extract, "meaning")
    rows = rows.with_columns(iso3=map_distinct(rows["country"], find_country), kind=pl.lit("area"))
    extract.refuse(
        rows,
        pl.col("iso3").is_null(),
        "country",
        "is not a country.",
        lambda text: f"{suggest_countries(text)}Give the country that the area lies in.",
    )
    return rows


def _read_codes(extract: Extract) -> pl.DataFrame:
    """A list of the user's product codes. It answers nothing, but its words lead to proposals."""
    rows = _answered(extract, "meaning")
    return rows.with_columns(kind=pl.lit("code"))


def _answered(extract: Extract, answer: str) -> pl.DataFrame:
    rows = extract.rows()
    rows = extract.set_aside(rows, pl.col(answer).is_null(), _UNANSWERED, "name")
    remedy = 'Fill it in. "*" stands for every name.'
    extract.refuse(rows, pl.col("name").is_null(), "name", "has an answer, but no name.", remedy)
    return rows


def _with_numbers(extract: Extract, rows: pl.DataFrame, *columns: str) -> pl.DataFrame:
    # Where the comma is the decimal mark, a text such as 1,500 is not taken for thousands.
    rows = extract.numbers(rows, *columns, counts=number_marks()["."] == ".")
    for column in columns:
        extract.refuse(
            rows, pl.col(column) <= 0, column, "is not a number of units.", "Give a number above 0."
        )
    return rows


_NAME = f"{NAME}|name|your name|pattern|nom|nombre|nome"
_UNITS = f"{UNITS}|units|pack size|units per pack"
_AMOUNT = {"number": NUMBER, "measure": MEASURE, "product": FOR_PRODUCT}


def _layout(
    name: str, read: Callable[[Extract], pl.DataFrame], columns: dict[str, str], *required: str
) -> Layout:
    """Loose, since a table of volumes can have the same headings."""
    return Layout(name, "source.names", read, columns, required, loose=True)


LAYOUTS = (
    _layout(
        "Product names",
        _read_products,
        {"name": _NAME, "meaning": f"{PRODUCT}|produit|producto|produto", "units": _UNITS, "pack": PACK}
        | _AMOUNT,
        *("name", "meaning"),
    ),
    _layout(
        "Pack sizes",
        _read_packs,
        {"name": f"{_NAME}|{PRODUCT}", "pack": f"{PACK}|unit", "units": _UNITS},
        *("name", "pack", "units"),
    ),
    _layout(
        "Pack contents", _read_amounts, {"name": _NAME, "pack": PACK} | _AMOUNT, "name", "number", "measure"
    ),
    _layout(
        "Doses",
        _read_doses,
        {"name": _NAME, "number": PER_UNIT, "pack": MEASURE, "product": FOR_PRODUCT},
        *("name", "number", "pack"),
    ),
    _layout(
        "Movements",
        _read_movements,
        {"name": _NAME, "meaning": COUNTS, "pack": COLUMN},
        "name",
        "meaning",
        "pack",
    ),
    _layout(
        "Programme figures",
        _read_figures,
        {"name": FIGURE, "number": ANSWER, "product": FOR_PRODUCT},
        *("name", "number", "product"),
    ),
    _layout(
        "Place names",
        _read_places,
        {"name": f"{_NAME}|place", "meaning": f"{COUNTRY}|iso3|place|pays|país"},
        *("name", "meaning"),
    ),
    _layout(
        "Area names",
        _read_areas,
        {"name": _NAME, "country": f"{IN_COUNTRY}|{COUNTRY}|iso3|pays|país", "meaning": AREA},
        *("name", "country", "meaning"),
    ),
    _layout(
        "Product codes",
        _read_codes,
        {
            "name": "product code|item code|code|sku|code produit|código",
            "meaning": "product name|item name|description|product description|item description|désignation|descripción",
        },
        *("name", "meaning"),
    ),
)


@cache
def translated_layouts() -> list[Layout]:
    """The layouts under the headings of every further language. They read its words back into English."""
    return [_in_language(layout, language) for language in languages()[1:] for layout in LAYOUTS]


def _in_language(layout: Layout, language: str) -> Layout:
    def read(extract: Extract) -> pl.DataFrame:
        with speaking(language):
            return layout.read(extract)

    with speaking(language):
        columns = {
            name: "|".join(translated(label, QUESTIONS) for label in labels.split("|"))
            for name, labels in layout.columns.items()
        }
    return replace(layout, read=read, columns=columns)
