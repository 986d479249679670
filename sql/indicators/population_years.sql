-- The one row is the span of years in which a population can reach a result: the years of the project and of every
-- other figure, since a count of any year becomes a rate, and max_year_gap more at each end. It is widened to
-- multiples of five, so that a new year of volumes seldom has the file read again. There is no row if nothing has a year.
with dated as (
    select year from coded_sources
    union all select year from source.gbd
    union all select year from source.pct
    union all select year from source.custom
    union all select year from source.coefficients
    union all select year from source.distribution
    union all select unnest([first_year, last_year]) from rules.project
)

select 5 * floor(min(year - max_year_gap) / 5) as first_year, 5 * ceil(max(year + max_year_gap) / 5) as last_year
from dated, rules.fallback
having count(year) > 0
