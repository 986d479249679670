"""The doubts about a release's units, which the run and the report give before any result."""

from duckdb import DuckDBPyConnection

from averted.language.messages import say
from averted.releases.lookup import records

from .wording import named, rows_of

HEADING = "Check these amounts first"


def doubts_about_amounts(database: DuckDBPyConnection) -> list[str]:
    """Unusual costs come first, and among them those that concern the most money."""
    rows = records(
        database,
        """
        from distribution_amounts where coalesce(cost_doubt, doubt) is not null
        order by cost_doubt is null, cost desc nulls last, units desc, file, first_row, name, product
        """,
    )
    found = []
    for row in rows:
        if row["file"] is None:  # The report of one part has no files.
            found.append(named(row["product"], row["doubt"]))
            continue
        where = rows_of(row["file"], row["first_row"], row["rows"])
        item = ", ".join(filter(None, (row["name"], row["pack"])))
        doubt = " ".join(filter(None, (row["cost_doubt"], row["doubt"])))
        found.append(
            say(
                '{where}, "{item}": {chain}. {doubt}', where=where, item=item, chain=row["chain"], doubt=doubt
            )
        )
    return found
