-- One row is an input of a distributed product that a missing file would change, with what was used in its place.
-- Where the product has no result, only the inputs that it cannot do without are listed.
with needed as (
    select delivered_cells.*, needs.* exclude (product), dalys_per_unit is not null as has_result
    from delivered_cells
    join rules.needs as needs using (product)
    left join point_coefficients using (product, iso3, year)
    where basis is distinct from 'imported'
),

own_inputs as (
    select product, iso3, year, input as indicator, basis, source_year, value, source from model_inputs
    semi join delivered_cells using (product, iso3, year)
    union all by name
    select product, delivered_cells.iso3, delivered_cells.year, input as indicator, 'reported' as basis
    from model_inputs join delivered_cells using (product)
    where model_inputs.iso3 is null
),

filled as (
    select
        needed.*, own_inputs.basis, origin,
        own_inputs.source_year is not null as is_own,
        -- No file displaces a parameter, the analyst's figure for that very year, or a sign of endemicity.
        -- A publisher's zero is no such sign: another file's cases would outrank it.
        coalesce(own_inputs.basis = 'reported' and (not is_own or origin = 'custom'), false)
            or (is_own and measure is not distinct from 'endemic' and (value > 0 or source like 'custom%')) as is_settled
    from needed
    join (select indicator, measure from rules.indicators) using (indicator)
    left join own_inputs using (product, iso3, year, indicator)
    left join (select indicator, iso3, year, origin from gap_filled) using (indicator, iso3, year)
),

open_to_change as (
    from filled
    window alternatives as (partition by product, iso3, year, coalesce(choice, indicator))
    qualify not bool_or(is_settled) over alternatives
        and position <= coalesce(min(position) filter (is_own) over alternatives, position)
        and (basis is not null or not (only_custom or across_sources))
        and (has_result or (required and count(basis) over alternatives = 0 and coalesce(choice, indicator) = indicator))
)

select distinct
    file, product, wanted.iso3, year, wanted.indicator as input, has_result, remedy,
    case
        when basis is null then 'nothing'
        when is_own then 'another_source'
        when basis = 'default' then 'default'
        else 'borrowed'
    end as instead
from open_to_change as wanted
join lacking_files on lacking_files.indicator = wanted.indicator
where lacking_files.origin is not distinct from wanted.origin and coalesce(lacking_files.iso3 = wanted.iso3, true)
