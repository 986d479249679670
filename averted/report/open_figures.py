"""The figures that only a programme knows and has not yet given, as the report and the run put them."""

from duckdb import DuckDBPyConnection

from averted.language.formats import local_number
from averted.language.messages import say
from averted.releases.lookup import records
from averted.schema.row import Row

from .wording import in_words, named

OPEN_FIGURES = """
    select
        programme, year, title, product, figure, question, assumed, low, high, is_share,
        any_value(total) + sum(change_at_low order by change_at_low) as dalys_at_low,
        any_value(total) + sum(change_at_high order by change_at_high) as dalys_at_high,
        any_value(total) as dalys_averted,
        any_value(locked_to) is not null as is_locked
    from open_figures
    join (select programme, year, dalys_averted as total from totals_by_year) using (programme, year)
    join (select product, title from products) using (product)
    left join locked_years using (product, year)
    group by all
    having sum(units) > 0
    order by programme, year, abs(dalys_at_high - dalys_at_low) desc, product, question
"""


def figures_to_ask(database: DuckDBPyConnection) -> list[Row]:
    """Each figure once, with the total that it could move most. No answer moves a locked year."""
    rows = records(
        database,
        f"""
        select *, abs(dalys_at_high - dalys_at_low) as swing from ({OPEN_FIGURES}) where not is_locked
        qualify row_number() over (partition by product, figure order by swing desc, programme, year) = 1
        order by swing desc, product, figure
        """,
    )
    return [
        row | {"at_stake": named(f"{row['programme']}, {row['year']}", possible_totals(row))} for row in rows
    ]


def possible_totals(row: Row) -> str:
    """For a row of `OPEN_FIGURES`: what the total would be at each end."""

    def at(end: str) -> str:
        value, total, now = row[end], max(row[f"dalys_at_{end}"], 0), row["dalys_averted"]
        change = total / now - 1 if now else 0
        moved = (
            local_number(f"{change:+.0%}")
            if abs(change) >= 0.005
            else say("no change")
            if total == now
            else say("under 1%")
        )
        shown = local_number(f"{value * 100:g}%" if row["is_share"] else f"{value:g}")
        return say("{dalys} DALYs at {answer} ({change})", dalys=in_words(total), answer=shown, change=moved)

    ends = {end: at(end) for end in ("low", "high")}
    if row["is_locked"]:
        return say(
            "The year is locked, so no answer changes it. Its total would have been {low}, and {high}.",
            **ends,
        )
    return say("The total would be {low}, and {high}.", **ends)
