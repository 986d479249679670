-- One row is one source row's part in one indicator. Counts are summed over sexes and age bands only where
-- those cover the whole exactly, and the newest edition that does so wins. A series that only stands in for others
-- is left out if any of them is there, so that adding it never changes a result.
with recursive candidates as not materialized (
    select
        stacked_sources.* exclude (repeated),
        series.indicator,
        series.last_resort,
        series.stands_in,
        series.age_start as whole_start,
        series.age_end as whole_end
    from stacked_sources
    join rules.series as series using (origin, code)
    where not repeated
        and case
            when series.additive then stacked_sources.age_start >= series.age_start and stacked_sources.age_end <= series.age_end
            else stacked_sources.age_start = series.age_start and stacked_sources.age_end = series.age_end and sex = 'both'
        end
),

-- Up to the last step only these few columns are held, since the population alone gives half a million rows.
bands as (
    select
        indicator, origin, code, survey, iso3, year, edition, stands_in, whole_start, whole_end, age_start, age_end,
        bool_or(sex = 'both') as sexes_together
    from candidates
    group by all
    having sexes_together or count(*) = 2
),

offers as (
    select
        * exclude (age_start, age_end, sexes_together),
        list_sort(list([age_start, age_end])) as offered,
        coalesce(list([age_start, age_end]) filter (not sexes_together), []) as by_sex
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

fitting as (
    select * exclude (offered) from offers join shortest using (offered, whole_start, whole_end)
),

newest as (
    from fitting
    where not stands_in or indicator not in (
        select indicator from fitting semi join rules.source_order using (indicator, origin) where not stands_in
    )
    qualify rank() over (partition by indicator, origin, code, iso3, year order by edition desc nulls last) = 1
)

select candidates.* exclude (stands_in, whole_start, whole_end)
from candidates
join newest using (indicator, origin, code, survey, iso3, year, whole_start, whole_end)
where candidates.edition is not distinct from newest.edition
    and list_contains(taken, [age_start, age_end])
    and (sex != 'both') = list_contains(by_sex, [age_start, age_end])
