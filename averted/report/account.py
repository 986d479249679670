"""The account of the distribution files: read = modelled + unmodelled + set aside."""

from duckdb import DuckDBPyConnection

from averted.language.messages import say
from averted.releases.lookup import records
from averted.schema.row import Row


def account_totals(database: DuckDBPyConnection) -> list[Row]:
    """The `quantity`, `units` and `cost` of each `part`, what was read first. Empty if no volumes were read."""
    return records(
        database,
        """
        with parts (position, part, outcome) as (
            values (1, $2, 'modelled'), (2, $3, 'unmodelled'), (3, $4, 'set_aside')
        ),
        files as (
            select sum(quantity_read) as quantity, sum(cost_read) as cost from source_files
        )
        select 0 as position, $1 as part, quantity, null as units, cost from files where quantity is not null
        union all
        select
            position, part, coalesce(sum(account.quantity), 0),
            if(outcome = 'set_aside', null, coalesce(sum(units), 0)),
            if(files.cost is null, null, coalesce(sum(account.cost), 0))
        from parts left join distribution_account as account using (outcome) cross join files
        where files.quantity is not null
        group by position, part, outcome, files.cost
        order by position
        """,
        *(say("Read"), say("= Modelled"), say("+ Not modelled"), say("+ Set aside")),
    )
