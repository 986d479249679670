-- One row is one file's count of people in need and people treated, for a disease, country and year.
-- The databank repeats a country-year by area, age group, drug and round.
with distinct_rows as (
    select * exclude (row), min(row) as row, max(row) as last_row
    from source.pct
    group by all
),

-- Rows of one round are different areas, so they add up.
rounds as (
    select
        file, edition, disease, iso3, year, age_group, round,
        max(need) as need,
        sum(treated order by treated) as treated,
        max(national_coverage) as national_coverage,
        min(row) as row,
        max(last_row) as last_row
    from distinct_rows
    group by all
),

-- Rounds reach the same people, so the largest counts. Rows without a round are further areas.
age_groups as (
    select
        file, edition, disease, iso3, year, age_group,
        max(need) as need,
        case when count(treated) > 0 then
            coalesce(max(treated) filter (round is not null), 0) + coalesce(max(treated) filter (round is null), 0)
        end as treated,
        max(national_coverage) as national_coverage,
        min(row) as row,
        max(last_row) as last_row
    from rounds
    group by all
),

checked as (
    select
        *,
        treated is not null and national_coverage is not null and need > 0
            and abs(least(treated / need, 1) - least(national_coverage, 1)) > 0.02 as disagrees
    from age_groups
)

select
    file, edition, disease, iso3, year,
    sum(need order by age_group) as need,
    sum(case when disagrees then national_coverage * need else treated end order by age_group) as treated,
    case when bool_or(disagrees) then
        'People treated do not match the file''s own national coverage, which is used instead.'
    end as adjusted,
    min(row) as row,
    max(last_row) as last_row
from checked
group by all
