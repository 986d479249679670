-- One row is one reason for which rows of a file were set aside or adjusted, by a reader or on the way to the
-- indicators. Every row that no indicator draws on is counted here.
with spare_series as (
    select origin, code from rules.series
    where stands_in and indicator in (select indicator from newest_edition where newest_edition.origin != series.origin)
),

unused as (
    select
        file, row, iso3, year, 'set_aside' as kind,
        case
            when repeated then 'Another row of the same edition gives this cell.'
            when exists (
                select 1 from newest_edition as newer
                where newer.origin = stacked_sources.origin and newer.code = stacked_sources.code
                    and newer.iso3 = stacked_sources.iso3 and newer.year = stacked_sources.year
                    and newer.edition > coalesce(stacked_sources.edition, '')
            ) then 'A newer edition gives this cell.'
            when (origin, code) in (select (origin, code) from spare_series)
                then 'It stands in for another source, which the project has.'
            else 'Its sex and ages are not needed, or do not add up to an age group that a model uses.'
        end as reason
    from stacked_sources
    anti join newest_edition using (origin, code, iso3, year, sex, age_start, file, row)
),

without_population as (
    select
        counts.file, counts.row, counts.iso3, counts.year, 'warning' as kind,
        concat('There is no ', denominator, ' for that year to turn it into a rate. Add UNPD''s population to inputs/unpd/.')
            as reason
    from counts_and_rates as counts
    join rules.indicators as rule on rule.numerator = counts.indicator
    anti join counts_and_rates as rate
        on rate.indicator = rule.indicator and rate.origin = counts.origin
        and rate.iso3 = counts.iso3 and rate.year = counts.year
),

case_fatality_halves as (
    select half.indicator, ratio.indicator as ratio
    from rules.indicators as half
    join rules.indicators as ratio using (disease, ages)
    where ratio.measure = 'cfr' and half.measure in ('cases', 'incidence', 'deaths', 'mortality')
),

-- A case fatality takes both halves from one source, so a lone custom half does not reach it.
lone_halves as (
    select
        half.file, half.row, half.iso3, half.year, 'warning' as kind,
        'Case fatality takes deaths and cases from one source, so this figure does not change it. Give both, or the ratio.'
            as reason
    from counts_and_rates as half
    join case_fatality_halves using (indicator)
    semi join ratios on ratios.indicator = ratio and ratios.iso3 = half.iso3 and ratios.origin not in ('custom', 'mixed')
    anti join ratios as own
        on own.indicator = ratio and own.iso3 = half.iso3 and own.year = half.year and own.origin in ('custom', 'mixed')
    where half.origin = 'custom' and half.direct
),

-- A mistake of unit, such as a percent for a share, usually shows as a factor of ten or more.
far_from_source as (
    select
        own.file, own.row, own.iso3, own.year, 'warning' as kind,
        concat('This ', own.indicator, ' differs tenfold or more from the nearest published value. Check its unit.') as reason
    from usable_values as own
    join usable_values as published
        on published.indicator = own.indicator and published.iso3 = own.iso3 and published.origin != 'custom'
    semi join source.custom as given on given.file = own.file and given.row = own.row and given.indicator = own.indicator
    where own.origin = 'custom' and own.value > 0 and published.value > 0
    group by own.file, own.row, own.indicator, own.iso3, own.year
    having arg_min(abs(log10(own.value / published.value)), (abs(published.year - own.year), published.origin, published.year)) >= 1
),

out_of_reach as (
    select file, row, iso3, year, 'warning' as kind, 'It is too far from the project''s years to be used.' as reason
    from usable_values, rules.fallback
    where origin = 'custom'
        and indicator not in (select indicator from rules.indicators where never_expires)
        and not exists (select 1 from years where abs(years.year - usable_values.year) <= max_year_gap)
        and (file, row) in (select (file, row) from source.custom where year is not null)
),

remarks as (
    select * from unused
    union all by name
    select * from without_population
    union all by name
    select * from lone_halves
    union all by name
    select * from far_from_source
    union all by name
    select * from out_of_reach
    union all by name
    select file, row, iso3, year, 'set_aside' as kind, rejected as reason from counts_and_rates where rejected is not null
    union all by name
    select file, row, iso3, year, 'warning' as kind, rejected as reason from ratios where rejected is not null
    union all by name
    select file, row, iso3, year, 'adjusted' as kind, adjusted as reason from ratios where adjusted is not null
    union all by name
    select file, row, iso3, year, 'adjusted' as kind, adjusted as reason from pct_totals where adjusted is not null
)

-- A reader's reason has no subject, since `averted inspect` prints it after the file's name: "is about a region".
select * replace (concat('It ', reason, '.') as reason) from reader_notes
union all by name
select
    file, kind, reason,
    count(distinct row) as rows,
    min(row) as first_row,
    array_to_string(list_sort(list(distinct concat(iso3, ' ', year)))[:5], ', ') as examples
from remarks
group by all
