-- One row is one input of a mass-treatment product for a country and year. The burden and the treatment figures
-- are those of the country's nearest report; a country with no report borrows the impact per person whole.
with carried_products as (
    select distinct product from rules.needs where carried
),

inputs as (
    select
        model_inputs.*,
        regexp_matches(input, '_(dalys|coverage|treated)$|^trachoma_prevalence$') as of_report
    from model_inputs
    join carried_products using (product)
),

relied_on as (
    select replace(indicator, '/per_person', '') as product, * exclude (indicator)
    from treatment_filled_values
    where suffix(indicator, '/per_person')
)

select * exclude (of_report) from inputs where not of_report
union all by name
select inputs.* exclude (of_report) replace (
    relied_on.year as year,
    case when inputs.basis = 'reported' then relied_on.basis else inputs.basis end as basis
)
from relied_on
join inputs
    on inputs.product = relied_on.product and inputs.iso3 = relied_on.iso3 and inputs.year = relied_on.source_year
where of_report
union all by name
select *, 'dalys_per_person_treated' as input, concat(input, '/', iso3) as draw_group
from relied_on
where source_year is null
union all by name
-- With nothing to rely on, the burden stays, so that the reason given is the missing report.
select * exclude (of_report)
from inputs
anti join relied_on using (product, iso3, year)
where of_report and suffix(input, '_dalys')
