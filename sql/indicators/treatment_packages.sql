-- One row is the mass treatment that a country's endemic diseases call for in a year: every package that is
-- possible, given what is known.
with known as (
    select
        iso3, year,
        bool_or(endemic) filter (disease = 'lymphatic_filariasis') as lymphatic_filariasis,
        bool_or(endemic) filter (disease = 'onchocerciasis') as onchocerciasis,
        bool_or(endemic) filter (disease = 'schistosomiasis') as schistosomiasis,
        bool_or(endemic) filter (disease = 'soil_transmitted_helminths') as has_helminths,
        max(value) as prevalence
    from endemicity
    left join (select iso3, year, value from gap_filled where indicator = 'helminth_prevalence') using (iso3, year)
    group by all
),

classed as (
    select
        *,
        case
            when prevalence >= 0.5 then ['high']
            when prevalence >= 0.2 then ['low']
            when prevalence is not null or not has_helminths then ['none']
            when has_helminths then ['high', 'low']
            else ['high', 'low', 'none']
        end as classes
    from known
)

select
    iso3, year, classed.lymphatic_filariasis, classed.onchocerciasis, classed.schistosomiasis,
    array_to_string(classes, ' or ') as helminths,
    array_to_string(list_sort(list(distinct package)), ' | ') as packages,
    count(distinct package) = 1 as certain
from classed
join rules.treatment_packages as branch
    on coalesce(classed.lymphatic_filariasis = branch.lymphatic_filariasis, true)
    and coalesce(classed.onchocerciasis = branch.onchocerciasis, true)
    and coalesce(classed.schistosomiasis = branch.schistosomiasis, true)
    and list_contains(classes, branch.helminths)
group by all
