-- One row is one year to work out. Unless set, the project's years are those of its distribution data, or
-- else the newest year of its inputs. UNPD's years do not count, since it projects to 2100.
with dated as (
    select indicator, year, value from newest_edition where origin != 'unpd'
    union all
    select indicator, year, value from source.custom
    union all
    select null, year, null from source.coefficients
),

found as (
    select
        coalesce((select min(year) from source.distribution), (select max(year) from dated)) as first_found,
        coalesce((select max(year) from source.distribution), (select max(year) from dated)) as last_found
),

span as (
    select
        coalesce(first_year, least(first_found, last_year)) as first_year,
        coalesce(last_year, greatest(last_found, first_year)) as last_year,
        max_year_gap
    from rules.project, rules.fallback, found
),

-- Mass treatment's impact per person is worked out in the year of its report, even outside the project's years.
report_years as (
    select year
    from dated
    join rules.needs as needs using (indicator)
    join rules.indicators using (indicator)
    cross join span
    where needs.mass_treatment
        and measure = 'treated'
        and value > 0
        and year between first_year - max_year_gap and last_year + max_year_gap
),

wanted as (
    select unnest(range(first_year, last_year + 1)) as year from span
    union
    select year from report_years
)

select year, year between first_year and last_year as in_project
from wanted, span
