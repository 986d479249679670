-- One row is one input that a coefficient was calculated from.
with modelled as (
    select * from model_inputs anti join carried_inputs using (product)
    union all by name
    select * from carried_inputs
),

imported as (
    unpivot source.coefficients on dalys_per_unit, deaths_per_unit, age_at_death into name input value value
)

select
    modelled.* replace (regexp_replace(input, '^.*\.', '') as input),
    case
        when contains(input, '.') then regexp_replace(input, '\.[^.]*$', '')
        when suffix(input, '_u5') then 'under_five'
        else 'all'
    end as stratum
from modelled
semi join (select * from point_coefficients where basis != 'imported') using (product, iso3, year)
union all by name
select
    product, iso3, year, 'all' as stratum, input, value, 'imported' as basis,
    concat('imported', ' (' || source || ')') as source,
    year as source_year,
    concat(file, ' row ', row) as source_rows
from imported
