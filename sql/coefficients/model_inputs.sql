-- One row is one input of a product's model: a parameter, or else an indicator. A parameter that holds everywhere
-- has one row, with no country or year; a row for a particular country and year takes its place there.
with given as (
    select
        *,
        case when shipped then 'default' else 'reported' end as basis,
        -- Mass treatment takes some inputs from the year of a report, so each year needs rows of its own.
        iso3 is null and from_year is null and product not in (select product from rules.needs where mass_treatment)
            as general
    from rules.product_parameters
),

everywhere as (
    select * from given where general
    qualify row_number() over (partition by product, stratum, input order by precedence desc) = 1
),

particular as (
    select given.* replace (countries.iso3 as iso3), year
    from given
    left join everywhere using (product, stratum, input)
    join countries on coalesce(given.iso3 = countries.iso3, true)
    join years on coalesce(year >= given.from_year, true)
    where not given.general and given.precedence > coalesce(everywhere.precedence, -1)
    qualify row_number() over (
        partition by product, stratum, input, countries.iso3, year order by given.precedence desc
    ) = 1
),

indicator_values as (
    select rule.indicator, cfr as value, case_fatality.* exclude (disease, age_group, cfr)
    from case_fatality
    join rules.indicators as rule on rule.disease = case_fatality.disease and ages = age_group and measure = 'cfr'
    union all by name
    select * exclude (disease, endemic), endemic::double as value from endemic_flags
    union all by name
    select * from gap_filled where indicator not in (select indicator from rules.indicators where measure = 'cfr')
),

indicator_inputs as (
    select
        product, stratum, indicator as input, indicator_values.* exclude (indicator),
        -- A country's errors in one quantity are taken to persist: over years, and between its age groups.
        concat(quantity, case when basis != 'default' then '/' || iso3 end) as draw_group
    from rules.needs
    join indicator_values using (indicator)
    where (not own_only or source_year is not null)
        and (mass_treatment or year in (select year from years where in_project))
)

select * from everywhere
union all by name
select * from particular
union all by name
select *
from indicator_inputs
anti join everywhere using (product, stratum, input)
anti join particular using (product, iso3, year, stratum, input)
