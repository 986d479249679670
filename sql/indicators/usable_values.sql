-- One row is one source's usable value of an indicator for a country and year.
with offered as (
    select *, 1 as choice from counts_and_rates
    union all by name
    select *, 2 as choice from ratios
    union all by name
    -- People in need show that a disease is endemic. Trachoma has its own rule, in endemic_flags.sql.
    select
        counts.* replace (flag.indicator as indicator, (value > 0)::double as value, null as lower, null as upper),
        0 as choice
    from counts_and_rates as counts
    join rules.indicators as need using (indicator)
    join rules.indicators as flag on flag.disease = need.disease and flag.measure = 'endemic'
    where need.measure = 'need' and need.disease != 'trachoma'
)

select offered.*
from offered
semi join rules.indicators using (indicator)
where rejected is null
qualify row_number() over (
    -- A flag that the analyst sets comes before one implied by their own figure for need.
    partition by indicator, origin, iso3, year order by origin = 'custom' and choice = 0, choice
) = 1
