"""Places, products and column labels in the analyst's own files, where an unknown name stops the run."""

import difflib
import re
from collections.abc import Iterator

import polars as pl

from averted.errors import AvertedError, Problem, did_you_mean
from averted.project.settings.load import setting_name
from averted.project.settings.mistakes import SETTINGS_FILE
from averted.project.settings.reading import EXCLUDE, IGNORE, ProductName, quoted
from averted.reference.places import find_country, suggest_countries
from averted.reference.spelling import normalise
from averted.sources.extraction.extract import Context, Extract, map_distinct
from averted.sources.extraction.layout import label_key

COUNTRY_LABELS = (
    "country|iso3|country code|country name|country/area|country or area|pays|país|place|location"
)
PRODUCT_LABELS = "product|produit|producto|produto|product name|commodity|item"
YEAR_LABELS = "year|année|año|ano"

_FOOTNOTE_DIGIT = re.compile(r"(?<=[a-z)])[1-9¹²³⁴-⁹]$")


def check_names(context: Context) -> None:
    """Stops on a setting that points at no country or product, or that says two things about one name."""
    if problems := list(_faulty_settings(context)):
        raise AvertedError(*problems)


def named_country(place: str) -> str | None:
    """The country that a name stands for as a whole, even with a footnote's digit stuck to it."""
    return find_country(place) or find_country(_FOOTNOTE_DIGIT.sub("", place))


def declared_places(context: Context) -> dict[str, str]:
    """ISO3, "exclude" or "ignore", by normalised name."""
    return {normalise(name): find_country(to) or to.lower() for name, to in context.settings.places.items()}


def product_names(context: Context) -> dict[str, ProductName]:
    """What each normalised name stands for: the products' own names, and those of `[product_names]`."""
    own = {normalise(name): ProductName(product=name) for name in context.units}
    return own | {normalise(name): meaning for name, meaning in context.settings.product_names.items()}


def with_countries(extract: Extract, rows: pl.DataFrame, within: pl.Expr | None = None) -> pl.DataFrame:
    """Adds `iso3` from `place`: null for an excluded place. `within` is a country that wins over names."""
    declared = declared_places(extract.context)
    extract.refuse(rows, pl.col("place").is_null(), "place", "names no country.", "Fill it in on every row.")
    rows = rows.with_columns(
        iso3=pl.coalesce(
            map_distinct(rows["place"], lambda place: declared.get(normalise(place))),
            pl.lit(None, pl.String) if within is None else within,
            map_distinct(rows["place"], named_country),
        )
    )
    extract.refuse(
        rows,
        pl.col("iso3").is_null(),
        "place",
        "is not a country that Averted knows.",
        lambda place: (
            f"{suggest_countries(place)}Correct it, or put {quoted(place)} = "
            f'"XXX" (an ISO3 code), "{EXCLUDE}" or "{IGNORE}" under [places] in averted.toml.'
        ),
    )
    rows = extract.set_aside(
        rows, pl.col("iso3") == IGNORE, "is about a place that the settings ignore", "place"
    )
    return rows.with_columns(pl.col("iso3").replace(EXCLUDE, None))


def for_whole_countries(extract: Extract, rows: pl.DataFrame) -> pl.DataFrame:
    """As `with_countries`, for figures that will hold for all of a country."""
    rows = with_countries(extract, rows)
    rows = extract.set_aside(
        rows, pl.col("iso3").is_null(), "is about a place that the settings exclude", "place"
    )
    mapped = rows.filter(pl.col("iso3").ne_missing(map_distinct(rows["place"], named_country)))
    extract.note("adjusted", "was taken for the whole country that [places] maps it to", mapped, "place")
    return rows


def with_products(extract: Extract, rows: pl.DataFrame) -> pl.DataFrame:
    """Puts the product's own name in `product`, and adds how many of its units the name stands for."""
    names = product_names(extract.context)
    known = [*extract.context.units, *extract.context.settings.product_names]
    extract.refuse(
        rows, pl.col("product").is_null(), "product", "names no product.", "Fill it in on every row."
    )
    rows = rows.with_columns(product_name="product", key=map_distinct(rows["product"], normalise))
    extract.refuse(
        rows,
        ~pl.col("key").is_in(list(names)),
        "product",
        "is not a product that Averted knows.",
        lambda name: (
            f"{did_you_mean(name, known)}Correct it, or put {quoted(name)} = "
            f'"PRODUCT" (the name of one, or "{IGNORE}") under [product_names] in averted.toml.'
        ),
    )
    rows = rows.with_columns(
        product=pl.col("key").replace_strict({key: name.product for key, name in names.items()}),
        multiple=pl.col("key").replace_strict({key: float(name.units) for key, name in names.items()}),
    )
    ignored = pl.col("product") == IGNORE
    return extract.set_aside(
        rows.drop("key"), ignored, "is about a product that the settings ignore", "product_name"
    )


def report_other_columns(extract: Extract, labels: list[str]) -> None:
    """Lists the columns that are not read, and stops on one that looks like a mistake for a column that is."""
    absent = {
        spellings[0]: name for name, spellings in extract.layout.spellings.items() if not extract.has(name)
    }
    for label in labels:
        if near := difflib.get_close_matches(label_key(label), absent, n=1, cutoff=0.85):
            remedy = f'Did you mean "{extract.layout.label(absent[near[0]])}"? If not, give it a less similar name.'
            raise extract.error("is not a column that Averted knows.", remedy, extract.header.row, label)
    if labels:
        extract.note("warning", "has columns that are not read", examples=labels)


def _faulty_settings(context: Context) -> Iterator[Problem]:
    settings = context.settings

    def problem(path: tuple[str, ...], what: str, remedy: str, value: str) -> Problem:
        return Problem(f"{what}, in {setting_name(path)}.", remedy, SETTINGS_FILE, value=value)

    places: dict[tuple[str, ...], str] = {
        ("places", name): to for name, to in settings.places.items() if to.lower() not in (EXCLUDE, IGNORE)
    }
    places |= {
        ("files", key, "country"): file.country for key, file in settings.files.items() if file.country
    }
    for path, country in places.items():
        if not find_country(country):
            yield problem(
                path, "is not a country", f"{suggest_countries(country)}Give its ISO3 code.", country
            )

    products = {
        ("product_names", name): to.product
        for name, to in settings.product_names.items()
        if to.product != IGNORE
    }
    for path, product in (products | {("packs", name): name for name in settings.packs}).items():
        if product not in context.units:
            remedy = f"{did_you_mean(product, context.units)}The products are: {', '.join(context.units)}."
            yield problem(path, "is not a product", remedy, product)

    for table, entries in (("places", settings.places), ("product_names", settings.product_names)):
        meanings: dict[str, object] = {}
        for name, meaning in entries.items():
            if meanings.setdefault(normalise(name), meaning) != meaning:
                remedy = "Names are compared without case, accents or punctuation: make them differ in more."
                yield problem((table,), "is given two meanings", remedy, name)
