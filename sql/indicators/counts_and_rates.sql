-- One row is one source's count or rate for a country and year: as given, or worked out from the other with the
-- population of the same year and ages.
with populations as (
    select indicator as denominator, iso3, year, value as people, source_rows as population_rows
    from in_standard_units
    left join rules.source_order using (indicator, origin)
    where indicator in (select denominator from rules.indicators)
        and value > 0
        and (rank is not null or origin = 'custom')
    qualify row_number() over (partition by indicator, iso3, year order by origin != 'custom', rank) = 1
),

conversions as (
    select numerator as given, indicator as wanted, denominator, -1 as exponent
    from rules.indicators where numerator is not null
    union all
    select indicator, numerator, denominator, 1
    from rules.indicators where numerator is not null
),

survey_parameters as (
    select
        max(value) filter (parameter = 'diarrhoea_days') as diarrhoea_days,
        max(value) filter (parameter = 'respiratory_days') as respiratory_days,
        max(value) filter (parameter = 'ari_pneumonia_share') as ari_pneumonia_share
    from rules.conversion
),

-- A survey that asks about the last two weeks catches an episode of d days on 13 + d days of the year.
recall_factors as (
    select given, wanted, share * 365 / (13 + days) as factor
    from survey_parameters, lateral (
        values
            ('diarrhoea_two_week_prevalence', 'diarrhoea_incidence_u5', diarrhoea_days, 1),
            ('respiratory_two_week_prevalence', 'pneumonia_incidence_u5', respiratory_days, ari_pneumonia_share)
    ) as recall (given, wanted, days, share)
),

given as (
    select in_standard_units.* replace (
        coalesce(wanted, indicator) as indicator,
        value * coalesce(factor, 1) as value,
        lower * coalesce(factor, 1) as lower,
        upper * coalesce(factor, 1) as upper,
        concat(source, case when factor is not null then ', from two-week prevalence' end) as source
    )
    from in_standard_units
    left join recall_factors on indicator = recall_factors.given
),

forms as (
    select *, true as direct from given
    union all by name
    select
        given.* replace (
            wanted as indicator,
            value * pow(people, exponent) as value,
            lower * pow(people, exponent) as lower,
            upper * pow(people, exponent) as upper,
            concat(source_rows, '; ', population_rows) as source_rows
        ),
        false as direct
    from given
    join conversions on indicator = conversions.given
    join populations using (denominator, iso3, year)
)

select
    forms.*,
    case when value > maximum then concat('It gives an impossible ', indicator, ', above ', maximum, '.') end as rejected
from forms
left join rules.indicators using (indicator)
qualify row_number() over (
    partition by indicator, origin, iso3, year
    order by last_resort, edition desc nulls last, direct desc, file, row
) = 1
