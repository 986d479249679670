-- One row is a country's own value of an indicator for a year. A custom value wins in its own year. Otherwise
-- the first source with a value in reach is taken, so that a series does not jump between sources, and then
-- that source's nearest year, the earlier on a tie.
with chosen as (
    select
        indicator, iso3, years.year,
        min({
            'after_custom': origin != 'custom' or observations.year != years.year,
            'rank': rank,
            'gap': abs(observations.year - years.year),
            'source_year': observations.year,
            'origin': origin
        }) as pick
    from observations
    join rules.indicators using (indicator)
    left join rules.source_order using (indicator, origin)
    cross join settings
    cross join years
    where abs(observations.year - years.year) <= case when own_year_only then 0 else max_year_gap end
        and (rank is not null or (origin = 'custom' and observations.year = years.year))
    group by all
)

select
    chosen.indicator, origin, chosen.iso3, chosen.year, value, lower, upper, source, source_rows,
    case when pick.gap = 0 then 'reported' else 'nearest_year' end as basis,
    pick.source_year as source_year
from chosen
join observations
    on observations.indicator = chosen.indicator
    and observations.iso3 = chosen.iso3
    and observations.origin = pick.origin
    and observations.year = pick.source_year
