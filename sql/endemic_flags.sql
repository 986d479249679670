-- One row says whether a disease is endemic in a country and year. Endemicity is never borrowed.
with evidence as (
    select *, regexp_extract(indicator, '^(.+)_(endemic|need|treated)$', ['disease', 'kind']) as name
    from own_values
    where regexp_matches(indicator, '_(endemic|need|treated)$')
    union all by name
    select *, {'disease': 'malaria', 'kind': 'burden'} as name
    from own_values
    where regexp_matches(indicator, '^malaria_(cases|deaths|incidence|mortality)_(u5|all)$')
    union all by name
    -- The databank leaves out countries that never had these worms. No burden at all shows as much.
    select
        {'disease': disease, 'kind': 'no_burden'} as name, iso3, year, sum(value) as value, disease as indicator,
        min(origin) as origin, min(basis) as basis, min(source) as source, min(source_year) as source_year,
        string_agg(source_rows, '; ' order by burdens.indicator) as source_rows
    from (
        select
            *,
            case when regexp_matches(indicator, '^(ascariasis|trichuriasis|hookworm)_') then 'soil_transmitted_helminths'
                else replace(indicator, '_dalys', '')
            end as disease
        from own_values
        where suffix(indicator, '_dalys') and indicator != 'trachoma_dalys'
    ) as burdens
    group by disease, iso3, year
    having sum(value) = 0 and count(*) = case when disease = 'soil_transmitted_helminths' then 3 else 1 end
)

select name.disease as disease, iso3, year, value > 0 as endemic, basis, source, source_year, source_rows
from evidence
where name.kind != 'treated' or value > 0
qualify row_number() over (
    partition by name.disease, iso3, year
    order by
        case
            when name.kind = 'endemic' and origin = 'custom' and (basis = 'reported' or name.disease = 'malaria') then 1
            when name.kind != 'endemic' and value > 0 then 2  -- cases, deaths, or people who need or get treatment
            when name.kind = 'endemic' then 3                 -- the nearest status
            else 4                                            -- a reported zero
        end,
        abs(source_year - year),
        indicator
) = 1
