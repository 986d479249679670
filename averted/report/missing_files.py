"""The missing files that change a release's results, in the words that the run and the report both give."""

from duckdb import DuckDBPyConnection

from averted.releases.lookup import records

MISSING_FILES = "Missing files that change these results"

_INSTEAD = {
    "zero": "Taken as 0: {}.",
    "nothing": "Not known: {}.",
    "default": "Given a default: {}.",
    "borrowed": "Borrowed from other countries: {}.",
    "another_source": "Taken from another source or edition: {}.",
    "credit": "Credit is shared with: {}.",
}
# The gravest comes first.
_DIRECTIONS = {
    "no_result": "The totals leave out {}, for which there is no result.",
    "lower": "That lowers the DALYs per unit of {}.",
    "higher": "That raises the DALYs per unit of {}.",
    "either": "The result could be higher or lower for {}.",
    "same": "Only outcomes other than DALYs could differ for {}.",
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
    alike: dict[tuple[str, str], list[str]] = {}
    for row in records(database, _FILES):
        inputs = (
            words.format(row["inputs"][kind]) for kind, words in _INSTEAD.items() if kind in row["inputs"]
        )
        effects = (
            list(_DIRECTIONS.values())[each["gravity"]].format(_where(each["products"], each["places"]))
            for each in row["effects"]
        )
        remedy = row["remedy"].replace(row["file"], "it")
        alike.setdefault((" ".join([*inputs, *effects]), remedy), []).append(row["file"])
    return [
        f"The project lacks {', '.join(files)}. {effects} "
        + (remedy.replace(" it", " them") if len(files) > 1 else remedy)
        for (effects, remedy), files in alike.items()
    ]


def _where(products: list[str], places: list[str]) -> str:
    countries = ", ".join(places) if len(places) <= _MOST_PLACES else f"{len(places)} countries"
    return f"{', '.join(products)} in {countries}"
