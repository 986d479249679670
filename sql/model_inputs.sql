-- One row is one input of a product's model: a parameter, or else an indicator. A parameter that holds everywhere
-- has one row, with no country or year; a row for a particular country and year takes its place there.
with given as (
    select
        owner as product, parameter as input, iso3, from_year, precedence,
        value, lower, upper, distribution, draw_group, source,
        case when shipped then 'default' else 'reported' end as basis,
        -- The inputs of a carried result move between years, so each must have its own.
        iso3 is null and from_year is null and owner not in (select product from rules.needs where carried) as general
    from parameters
    where scope = 'product' and parameter != 'unit_cost'
),

everywhere as (
    select * from given where general
    qualify row_number() over (partition by product, input order by precedence desc) = 1
),

particular as (
    select given.* replace (countries.iso3 as iso3), year
    from given
    left join everywhere using (product, input)
    join countries on coalesce(given.iso3 = countries.iso3, true)
    join years on coalesce(year >= given.from_year, true)
    where not given.general and given.precedence > coalesce(everywhere.precedence, -1)
    qualify row_number() over (partition by product, input, countries.iso3, year order by given.precedence desc) = 1
),

indicator_inputs as (
    select
        product, indicator as input, filled_values.* exclude (indicator),
        -- A country's errors in one quantity are taken to persist: over years, and between its age groups.
        concat(regexp_replace(indicator, '_(u5|all)$', ''), case when basis != 'default' then '/' || iso3 end)
            as draw_group
    from rules.needs
    join filled_values using (indicator)
    where not own_only or source_year is not null
)

select * from everywhere
union all by name
select * from particular
union all by name
select *
from indicator_inputs
anti join everywhere using (product, input)
anti join particular using (product, iso3, year, input)
