-- The one row is the span of years in which a population can reach a result: the years of the project and of every
-- other figure, since a count of any year becomes a rate, and max_year_gap more at each end. Null if nothing has a year.
with dated as (
    select year from coded_sources
    union all select year from source.gbd
    union all select year from source.pct
    union all select year from source.custom
    union all select year from source.coefficients
    union all select year from source.distribution
    union all select unnest([first_year, last_year]) from rules.project
)

select min(year - max_year_gap) as first_year, max(year + max_year_gap) as last_year
from dated, rules.fallback
