-- One row is one input of a product's model for a country and year: a parameter, or else an indicator.
with indicator_inputs as (
    select
        product, indicator as input, filled_values.* exclude (indicator), required, gate,
        -- A country's errors in one quantity are taken to persist: over years, and between its age groups.
        concat(regexp_replace(indicator, '_(u5|all)$', ''), case when basis != 'default' then '/' || iso3 end)
            as draw_group
    from rules.needs
    join filled_values using (indicator)
    where not own_only or source_year is not null
),

-- Where a required indicator is lacking there will be no result, and so no call for the parameters.
demands as (
    select product, count(indicator) filter (required and not carried and not set_here) as required
    from products
    left join (
        select *, (product, indicator) in (select (owner, parameter) from parameters where scope = 'product') as set_here
        from rules.needs
    ) using (product)
    group by product
),

workable as (
    select product, iso3, year
    from demands, countries, years
    where required = 0
    union
    select product, iso3, year
    from indicator_inputs
    join demands using (product)
    group by product, iso3, year, demands.required
    having count(*) filter (indicator_inputs.required) >= demands.required or bool_or(gate and value = 0)
),

assigned as (
    select product, parameter as input, workable.iso3, year, max(precedence) as precedence
    from workable
    join parameters on scope = 'product' and owner = product
    where coalesce(parameters.iso3 = workable.iso3, true) and coalesce(year >= from_year, true)
    group by all
)

select
    product, assigned.iso3, year, input, value, lower, upper, distribution, draw_group, source,
    case when shipped then 'default' else 'reported' end as basis
from assigned
join parameters on scope = 'product' and owner = product and parameters.precedence = assigned.precedence
union all by name
select * exclude (required, gate)
from indicator_inputs
anti join (select * from assigned where input in (select indicator from rules.needs)) using (product, iso3, year, input)
