"""What the results of one programme or one donor were worked out from.

An input that they share with others is shown with its value. It is cited only in the words of Averted or of a
publisher, since the user's own file names and citations may name anyone.
"""

import json

import polars as pl

from averted.products.portfolio import load_products
from averted.products.product import UNIT_COST
from averted.project.checksums import input_folder
from averted.project.folder import INPUT_ROOTS
from averted.reference.areas import OWN_TABLE
from averted.reference.sources import SOURCES
from averted.releases.catalog import StoredRelease
from averted.releases.tables import read_as_today
from averted.schema.result_columns import CELL
from averted.schema.tables import TABLES

from .disclosure import SETTINGS
from .missing_files import ANOTHER_PRODUCT

_OWN_DATA, _OWN_SETTING = "The project's own data", "The project's own setting"
_PUBLIC_FOLDERS = [name for name, source in SOURCES.items() if not source.own]
_CITED_ROWS = pl.col("source_rows").str.split("; ")
_CITES_PUBLISHERS = _CITED_ROWS.list.eval(
    pl.element().str.contains(f"^({'|'.join(INPUT_ROOTS)})/({'|'.join(_PUBLIC_FOLDERS)})/")
).list.all()


def inputs_behind(
    release: StoredRelease, impact: pl.DataFrame, unmodelled: pl.DataFrame, title: str, period: str | None
) -> dict[str, pl.DataFrame]:
    """`impact` and `unmodelled` are the part's rows of `annual_impact` and `unmodelled_distribution`."""
    in_countries = pl.col("iso3").is_in(impact["iso3"].unique().to_list())
    products = _products(release, {*impact["product"], *unmodelled["product"]})
    inputs = of_cells(release, "coefficient_inputs", impact)
    factors = of_cells(release, "area_factors", impact)
    source = pl.col("source")
    is_shipped = (pl.col("basis") == "default") & pl.col("source_rows").is_null()
    return {
        "products": products,
        "parameters": _parameters(release, products, impact, in_countries),
        "coefficients": of_cells(release, "coefficients", impact),
        "missing_files": _missing_files(release, impact, unmodelled),
        "coefficient_inputs": inputs.with_columns(
            source=pl.coalesce(
                pl.when(is_shipped | _CITES_PUBLISHERS).then(source),
                pl.when(pl.col("source_rows").is_not_null()).then(pl.lit(_OWN_DATA)),
                pl.when(pl.col("basis") == "reported").then(pl.lit(_OWN_SETTING)),
            )
        ),
        "doubtful_coefficients": of_cells(release, "doubtful_coefficients", impact).with_columns(
            source_rows=pl.when(_CITES_PUBLISHERS)
            .then("source_rows")
            .when(~_CITES_PUBLISHERS)
            .then(pl.lit(_OWN_DATA))
        ),
        "area_factors": factors.with_columns(
            source=pl.when(source.str.starts_with(OWN_TABLE)).then(pl.lit(_OWN_DATA)).otherwise(source)
        ),
        **{
            name: read_as_today(release, name, in_countries)
            for name in ("countries", "source.area_boundaries", "indicators")
        },
        "locked_years": read_as_today(release, "locked_years").join(
            impact, on=["product", "year"], how="semi"
        ),
        "release_inputs": _publishers_files(release, [inputs, factors], in_countries),
        "release": _record(release, title, period),
    }


def _missing_files(release: StoredRelease, *parts: pl.DataFrame) -> pl.DataFrame:
    """A product with which the part shares its credit may be another's, and is not named."""
    rows = of_cells(release, "missing_files", pl.concat(part.select(CELL) for part in parts).drop_nulls())
    is_product = pl.col("instead") == "credit"
    return rows.with_columns(input=pl.when(is_product).then(pl.lit(ANOTHER_PRODUCT)).otherwise("input"))


def of_cells(release: StoredRelease, table: str, cells: pl.DataFrame) -> pl.DataFrame:
    """The rows of a table for the products, countries and years of `cells`."""
    roughly = pl.all_horizontal(pl.col(name).is_in(cells[name].unique().to_list()) for name in CELL)
    return read_as_today(release, table, roughly).join(cells, on=CELL, how="semi")


def _products(release: StoredRelease, names: set[str]) -> pl.DataFrame:
    """A declared product that names no disease has its own name for one, and its variants inherit that."""
    products = read_as_today(release, "products")
    declared = set(products.filter(pl.col("product") == pl.col("disease"))["product"])
    is_anothers_name = pl.col("disease").is_in(list(declared - names)) & pl.col("variant_of").is_not_null()
    return products.filter(pl.col("product").is_in(list(names))).with_columns(
        disease=pl.when(is_anothers_name).then(pl.lit("other")).otherwise("disease")
    )


def _parameters(
    release: StoredRelease, products: pl.DataFrame, impact: pl.DataFrame, in_countries: pl.Expr
) -> pl.DataFrame:
    """The shipped values, and those of the project's that a result uses. A variant inherits others, such as a price."""
    is_own = (pl.col("scope") == "product") & pl.col("owner").is_in(products["product"].to_list())
    rows = read_as_today(release, "parameters", is_own & (in_countries | pl.col("iso3").is_null()))
    cells = impact.select("year", "cost_from_unit_cost", owner="product", country="iso3")
    used = (
        rows.filter(~pl.col("shipped"))
        .join(cells, on="owner")
        .filter(
            pl.col("iso3").is_null() | (pl.col("iso3") == pl.col("country")),
            pl.col("from_year").fill_null(0) <= pl.col("year"),
            (pl.col("parameter") != UNIT_COST) | pl.col("cost_from_unit_cost").is_not_null(),
        )
        .filter(
            pl.col("precedence") == pl.col("precedence").max().over("owner", "parameter", "country", "year")
        )
    )
    own = rows.join(used, on=["owner", "precedence"], how="semi").with_columns(source=pl.lit(_OWN_SETTING))
    return _with_contents_numbered(pl.concat([rows.filter("shipped"), own]), products)


def _with_contents_numbered(parameters: pl.DataFrame, products: pl.DataFrame) -> pl.DataFrame:
    """A package's parameters are named after its contents. Those that may be another's variants get a number."""
    name = pl.col("parameter")
    for package, contents in products.drop_nulls("contents").select("product", "contents").rows():
        known = {*load_products({}), *products["product"]}
        for number, content in enumerate(contents.split(), 1):
            if content not in known:
                is_its = (pl.col("owner") == package) & name.str.starts_with(f"{content}.")
                numbered = f"content {number}" + name.str.strip_prefix(content)
                parameters = parameters.with_columns(parameter=pl.when(is_its).then(numbered).otherwise(name))
    return parameters


def _publishers_files(
    release: StoredRelease, citing: list[pl.DataFrame], in_countries: pl.Expr
) -> pl.DataFrame:
    """The national files, and those for the areas of these countries. One that no input cites has just its folder."""
    cited = {row for rows in citing for text in rows["source_rows"].drop_nulls() for row in text.split("; ")}
    cited_files = {row.rpartition(" row")[0] for row in cited}
    areas = read_as_today(release, "source.areas", in_countries & (pl.col("publisher") != OWN_TABLE))
    of_areas = areas.select("file", "publisher").unique().sort("file", "publisher").rows()
    rows = []
    for row in read_as_today(release, "release_inputs").to_dicts():
        file = row["file"]
        publisher = next((name for member, name in of_areas if _holds(file, member)), None)
        if publisher or input_folder(file) in _PUBLIC_FOLDERS:
            is_cited = any(_holds(file, member) for member in cited_files)
            shown = file if is_cited else "/".join(file.split("/")[:2]) + "/"
            rows.append(row | {"file": shown, "publisher": publisher or row["publisher"]})
    return pl.DataFrame(rows, TABLES["release_inputs"].schema)


def _holds(file: str, member: str) -> bool:
    """Whether `member` is that file, or a sheet or a file inside it."""
    return member.startswith(file.removesuffix(".gz"))


def _record(release: StoredRelease, title: str, period: str | None) -> pl.DataFrame:
    record = read_as_today(release, "release")
    project = record["project"].item()
    listed = {
        table: {key: value for key, value in release.settings[table].items() if key in keys}
        for table, keys in SETTINGS.items()
    }
    listed["periods"] = {name: ends for name, ends in release.settings["periods"].items() if name == period}
    # The project's name is also that of the programme whose rows name none.
    programmes = read_as_today(release, "source.distribution")["programme"]
    heading = title if project in programmes else f"{project}, {title}"
    return record.with_columns(project=pl.lit(heading), settings=pl.lit(json.dumps(listed)))
