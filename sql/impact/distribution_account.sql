-- One row is the part of a distribution file's figures that was modelled, or that was not for one reason.
with modelled as (
    select distinct product, iso3, year from annual_impact
),

unmodelled as (
    select distinct product, iso3, year, reason from unmodelled_distribution
),

outcomes as (
    select parts.*, 'modelled' as outcome
    from distribution_parts as parts
    semi join modelled using (product, iso3, year)
    union all by name
    select parts.* replace (unmodelled.reason as reason), 'unmodelled' as outcome
    from distribution_parts as parts
    join unmodelled
        on unmodelled.product = parts.product and unmodelled.year = parts.year
        and unmodelled.iso3 is not distinct from parts.iso3
    union all by name
    select * replace (format('It {}.', reason) as reason), 'set_aside' as outcome
    from distribution_parts
    where reason is not null
)

select
    file, outcome, reason,
    sum(rows) as rows,
    min(first_row) as first_row,
    {{ net("quantity") }} as quantity,
    {{ net("units") }} as units,
    {{ net("cost") }} as cost
from outcomes
group by all
