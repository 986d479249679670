-- One row is one value from a public source, in a layout that all of them share.
with supplied as (
    select 'gbd' as origin, concat_ws('/', cause_id, measure, metric) as code, * exclude (cause_id, measure, metric)
    from source.gbd
    union all by name
    -- The World Bank has a series for each sex where the others have a column.
    select
        * exclude (code, sex),
        regexp_replace(code, '[.](FE|MA)$', '') as code,
        case right(coded_sources.code, 3) when '.FE' then 'female' when '.MA' then 'male' else coded_sources.sex end as sex
    from coded_sources
    union all by name
    select 'unpd' as origin, 'population' as code, * from source.unpd_population
    union all by name
    -- Household sizes of one year never conflict: each different value counts as a survey of its own.
    select 'unpd' as origin, 'household_size' as code, * replace (concat(survey, ' ', value) as survey)
    from source.unpd_households
    union all by name
    select 'who' as origin, disease || '_' || quantity as code, iso3, year, value, edition, file, row, last_row
    from (unpivot pct_totals on need, treated into name quantity value value)
),

cells as (
    select
        origin, code, iso3, year, value, lower, upper, edition, file, row,
        coalesce(survey, '') as survey,
        coalesce(sex, 'both') as sex,
        coalesce(age_start, 0) as age_start,
        coalesce(age_end, 125) as age_end,
        coalesce(last_row, row) as last_row
    from supplied
    where code not in {{ money_codes }}
),

-- Cells that one edition gives more than once. Finding them first spares making a list for every cell.
repeated_cells as (
    from cells
    qualify count(*) over (partition by origin, code, survey, iso3, year, sex, age_start, age_end, edition) > 1
),

-- A copy with bounds is kept before one without.
repeats as (
    select
        origin, code, survey, iso3, year, sex, age_start, age_end, edition,
        list({'file': file, 'row': row, 'value': value} order by lower is null, file, row) as copies
    from repeated_cells
    group by all
)

select
    cells.*,
    coalesce((cells.file, cells.row) != (copies[1].file, copies[1].row) and copies is not null, false) as repeated,
    -- Excel keeps nine or ten digits when it saves a file again, so the last digits are not compared.
    [
        concat(copy.file, ', row ', copy.row, ', with ', copy.value)
        for copy in copies
        if abs(copy.value - cells.value) > 1e-6 * greatest(copy.value, cells.value)
    ][1] as conflict
from cells
left join repeats
    on (cells.origin, cells.code, cells.survey, cells.iso3) = (repeats.origin, repeats.code, repeats.survey, repeats.iso3)
    and cells.year = repeats.year
    and cells.sex = repeats.sex
    and cells.age_start = repeats.age_start
    and cells.age_end = repeats.age_end
    and cells.edition is not distinct from repeats.edition
