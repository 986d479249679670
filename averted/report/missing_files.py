"""The missing files that change a release's results, in the words that the run and the report both give."""

from duckdb import DuckDBPyConnection

from averted.language.messages import message, say, translated
from averted.language.stored import local_text
from averted.releases.lookup import records
from averted.schema.row import Row

MISSING_FILES = "Missing files that change these results"
ANOTHER_PRODUCT = message("another product")

_INSTEAD = {
    "zero": message("Taken as 0: {inputs}."),
    "nothing": message("Not known: {inputs}."),
    "default": message("Given a default: {inputs}."),
    "borrowed": message("Borrowed from other countries: {inputs}."),
    "another_source": message("Taken from another source or edition: {inputs}."),
    "credit": message("Credit is shared with: {inputs}."),
}
# The gravest comes first.
_DIRECTIONS = {
    "no_result": message("The totals leave out {products}, for which there is no result."),
    "lower": message("That lowers the DALYs per unit of {products}."),
    "higher": message("That raises the DALYs per unit of {products}."),
    "either": message("The result could be higher or lower for {products}."),
    "same": message("Only outcomes other than DALYs could differ for {products}."),
}
_MOST_PLACES = 3
_FILES = f"""
    with cells as (
        select file, remedy, product, iso3, year, min(list_position({list(_DIRECTIONS)}, direction)) - 1 as gravity
        from missing_files group by all
    ),
    effects as (
        select
            file, remedy, gravity, count(*) as results,
            list(distinct product order by product) as products, list(distinct iso3 order by iso3) as places
        from cells group by all
    ),
    inputs as (
        select file, map(list(instead), list(names)) as inputs
        from (
            select file, instead, string_agg(distinct input, ', ' order by input) as names
            from missing_files group by all
        )
        group by all
    )
    select file, remedy, any_value(inputs) as inputs, list(effects order by gravity) as effects
    from effects join inputs using (file)
    group by file, remedy
    order by sum(results) filter (gravity < 3) desc, sum(results) filter (gravity = 3) desc, file
"""


def missing_files(database: DuckDBPyConnection) -> list[str]:
    """A few sentences for each file, or for several that do the same. Those that move most results one way come first."""
    return _in_words(records(database, _FILES))


def missing_files_in_brief(database: DuckDBPyConnection) -> list[str]:
    """The files that could move a result either way share one line. Those that move no DALYs are left out."""
    rows, either = records(database, _FILES), list(_DIRECTIONS).index("either")
    lines = _in_words([row for row in rows if row["effects"][0]["gravity"] < either])
    if unsure := [row for row in rows if row["effects"][0]["gravity"] == either]:
        products, places = (
            sorted({each for row in unsure for each in row["effects"][0][name]})
            for name in ("products", "places")
        )
        files = ", ".join(row["file"] for row in unsure)
        lines.append(
            f"The project lacks {files}. {_DIRECTIONS['either'].format(products=_where(products, places))}"
        )
    return lines


def _in_words(rows: list[Row]) -> list[str]:
    alike: dict[tuple[str, str], list[str]] = {}
    for row in rows:
        inputs = (
            say(words, inputs=row["inputs"][kind].replace(ANOTHER_PRODUCT, translated(ANOTHER_PRODUCT)))
            for kind, words in _INSTEAD.items()
            if kind in row["inputs"]
        )
        effects = (
            say(
                list(_DIRECTIONS.values())[each["gravity"]], products=_where(each["products"], each["places"])
            )
            for each in row["effects"]
        )
        file = translated(row["file"])
        remedy = local_text(row["remedy"]).replace(file, say("it"))
        alike.setdefault((" ".join([*inputs, *effects]), remedy), []).append(file)
    return [
        say("The project lacks {files}.", files=", ".join(files))
        + f" {effects} "
        + (remedy.replace(" " + say("it"), " " + say("them")) if len(files) > 1 else remedy)
        for (effects, remedy), files in alike.items()
    ]


def _where(products: list[str], places: list[str]) -> str:
    countries = (
        ", ".join(places) if len(places) <= _MOST_PLACES else say("{number} countries", number=len(places))
    )
    return say("{products} in {countries}", products=", ".join(products), countries=countries)
