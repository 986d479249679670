-- One row is one input that a coefficient was calculated from.
with inputs as (
    select * replace (regexp_replace(input, '^.*\.', '') as input),
        case
            when contains(input, '.') then regexp_replace(input, '\.[^.]*$', '')
            when suffix(input, '_u5') then 'under_five'
            else 'all'
        end as stratum
    from (
        select * from model_inputs anti join carried_inputs using (product)
        union all by name
        select * from carried_inputs
    )
),

modelled as (
    select product, iso3, year from point_coefficients anti join locked_years using (product, year) where basis != 'imported'
),

general as (
    select modelled.*, inputs.* exclude (product, iso3, year)
    from modelled
    join inputs on inputs.product = modelled.product and inputs.iso3 is null
),

imported as (
    unpivot source.coefficients on dalys_per_unit, deaths_per_unit, age_at_death into name input value value
)

select * from inputs semi join modelled using (product, iso3, year)
union all by name
select * from general anti join inputs using (product, iso3, year, stratum, input)
union all by name
select
    product, iso3, year, 'all' as stratum, input, value, 'imported' as basis,
    concat('imported', ' (' || source || ')') as source,
    year as source_year,
    concat(file, ' row ', row) as source_rows
from imported
anti join locked_years using (product, year)
union all by name
select * from locked_inputs
