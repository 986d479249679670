-- One row is one input of a product's model for a country and year: a parameter, or else an indicator.
with assigned as (
    select owner as product, parameter as input, countries.iso3, year, max(precedence) as precedence
    from parameters, countries, years
    where scope = 'product'
        and coalesce(parameters.iso3 = countries.iso3, true)
        and coalesce(year >= from_year, true)
    group by all
),

parameter_inputs as (
    select
        product, assigned.iso3, year, input, value, lower, upper, distribution, draw_group, source,
        case when shipped then 'default' else 'reported' end as basis
    from assigned
    join parameters
        on scope = 'product' and owner = product and parameter = input and parameters.precedence = assigned.precedence
),

-- A country's errors in one quantity are taken to persist: over years, and between its age groups.
indicator_inputs as (
    select
        product, indicator as input, filled_values.* exclude (indicator),
        concat(regexp_replace(indicator, '_(u5|all)$', ''), case when basis != 'default' then '/' || iso3 end) as draw_group
    from products
    join rules.needs using (model)
    join filled_values using (indicator)
)

select * from parameter_inputs
union all by name
select * from indicator_inputs anti join assigned using (product, iso3, year, input)
