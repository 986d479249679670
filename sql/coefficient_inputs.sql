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

cells as (
    select product, iso3, year, basis = 'imported' as is_imported
    from point_coefficients
    anti join locked_years using (product, year)
),

applying as (
    select * from inputs join cells using (product, iso3, year)
    union all by name
    select *
    from (
        select cells.*, inputs.* exclude (product, iso3, year)
        from cells
        join inputs on inputs.product = cells.product and inputs.iso3 is null
    )
    anti join inputs using (product, iso3, year, stratum, input)
),

imported as (
    unpivot source.coefficients on dalys_per_unit, deaths_per_unit, age_at_death into name input value value
)

select * from applying where not is_imported
union all by name
-- Of the product's parameters, only the share that is claimed acts on an imported coefficient.
select product, iso3, year, stratum, input, value, source, 'imported' as basis
from applying
where is_imported and stratum = 'all' and input in ('substitution', 'attribution')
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
