-- One row is one source row's part in one indicator. Counts are summed over sexes and age bands only where
-- those cover the whole exactly, and the newest edition that does so wins. A series that only stands in for others
-- is left out if any of them is there, so that adding it never changes a result.
with recursive candidates as (
    select
        stacked_sources.* exclude (repeated),
        series.indicator,
        series.last_resort,
        series.stands_in,
        series.age_start as whole_start,
        series.age_end as whole_end,
        dense_rank() over (order by series.indicator, origin, code, survey, iso3, year, edition) as whole
    from stacked_sources
    join rules.series as series using (origin, code)
    where not repeated
        and case
            when series.additive then stacked_sources.age_start >= series.age_start and stacked_sources.age_end <= series.age_end
            else stacked_sources.age_start = series.age_start and stacked_sources.age_end = series.age_end and sex = 'both'
        end
),

bands as (
    select whole, whole_start, whole_end, age_start, age_end, bool_or(sex = 'both') as sexes_together
    from candidates
    group by all
    having sexes_together or count(*) = 2
),

offers as (
    select whole, whole_start, whole_end, list([age_start, age_end] order by age_start, age_end) as offered
    from bands
    group by all
),

-- Finds the ways to get from the first age to the last with the bands that a source gives. This is done once for
-- each distinct set of bands.
walks as (
    select distinct offered, whole_start, whole_end, whole_start as reached, []::double[][] as taken
    from offers
    union all
    select offered, whole_start, whole_end, band[2], min(list_append(taken, band))
    from walks, unnest(offered) as next (band)
    where band[1] = reached and band[2] > reached
    group by all
),

shortest as (
    select offered, whole_start, whole_end, arg_min(taken, (len(taken), taken)) as taken
    from walks
    where reached = whole_end
    group by all
),

chosen as (
    select whole, band[1] as age_start, band[2] as age_end
    from (select whole, unnest(taken) as band from offers join shortest using (offered, whole_start, whole_end))
),

fitting as (
    select candidates.* exclude (whole, whole_start, whole_end)
    from candidates
    join chosen using (whole, age_start, age_end)
    join bands using (whole, age_start, age_end)
    where (sex = 'both') = sexes_together
)

select * exclude (stands_in)
from fitting
where not stands_in or indicator not in (
    select indicator from fitting semi join rules.source_order using (indicator, origin) where not stands_in
)
qualify rank() over (partition by indicator, origin, code, iso3, year order by edition desc nulls last) = 1
