-- One row is what a programme's units of a product did in a country and year.
with distributed as (
    select
        programme, product, iso3, year,
        sum(units order by units) as units,
        sum(cost order by cost) as given_cost,
        coalesce(sum(units order by units) filter (cost is not null), 0) as units_with_given_cost
    from source.distribution
    semi join (select year from years where in_project) using (year)
    group by all
),

-- A unit cost prices only the units that the files give no cost for.
costed as (
    select
        distributed.*,
        case when unit_cost is not null and units > units_with_given_cost then units - units_with_given_cost end as priced,
        priced * unit_cost as cost_from_unit_cost,
        coalesce(given_cost + cost_from_unit_cost, given_cost, cost_from_unit_cost) as cost,
        units_with_given_cost + coalesce(priced, 0) as units_with_cost
    from distributed
    left join unit_costs using (product, iso3, year)
),

impact as (
    select
        programme, product, iso3, year, coefficients.unit, units, units_with_cost, cost, currency, basis, disease, population,
        cost_from_unit_cost,
        units * cases_averted_per_unit as cases_averted,
        units * cases_treated_per_unit as cases_treated,
        units * deaths_per_unit as deaths_averted,
        units * dalys_per_unit as dalys_averted,
        units * dalys_per_unit_lower as dalys_averted_lower,
        units * dalys_per_unit_upper as dalys_averted_upper,
        units * cases_averted_per_unit_lower as cases_averted_lower,
        units * cases_averted_per_unit_upper as cases_averted_upper,
        units * cases_treated_per_unit_lower as cases_treated_lower,
        units * cases_treated_per_unit_upper as cases_treated_upper,
        units * deaths_per_unit_lower as deaths_averted_lower,
        units * deaths_per_unit_upper as deaths_averted_upper,
        units_with_cost * dalys_per_unit as dalys_with_cost,
        cost / nullif(dalys_with_cost, 0) as cost_per_daly,
        cost / nullif(units_with_cost * dalys_per_unit_upper, 0) as cost_per_daly_lower,
        cost / nullif(units_with_cost * dalys_per_unit_lower, 0) as cost_per_daly_upper,
        case when units_with_cost = 0 then 0 else units_with_cost * deaths_per_unit end as deaths_with_cost,
        cost / nullif(deaths_with_cost, 0) as cost_per_death,
        cost / nullif(units_with_cost * deaths_per_unit_upper, 0) as cost_per_death_lower,
        cost / nullif(units_with_cost * deaths_per_unit_lower, 0) as cost_per_death_upper
    from costed
    join coefficients using (product, iso3, year)
    join products using (product)
    cross join settings
),

-- Each HIV infection averted counts as a death, in years to come, so those are also held against the people with HIV.
limits as (
    select
        regexp_replace(indicator, '_(deaths_.*|infected_adult)$', '') as disease, iso3, year,
        max(value) filter (suffix(indicator, '_all')) as all_ages,
        max(value) filter (suffix(indicator, '_u5')) as under_five,
        max(value) filter (indicator = 'hiv_infected_adult') as infected
    from indicators
    where contains(indicator, '_deaths_') or indicator = 'hiv_infected_adult'
    group by all
),

claims as (
    select
        *,
        sum(deaths_averted) over cause as claimed,
        case when population = 'under five' then sum(deaths_averted) filter (population = 'under five') over cause end
            as claimed_under_five
    from impact
    left join limits using (disease, iso3, year)
    window cause as (partition by programme, disease, iso3, year)
)

select
    *,
    case
        when deaths_averted = 0 then false
        when claimed > all_ages or claimed_under_five > under_five or claimed > infected then true
        when claimed <= all_ages or claimed_under_five <= under_five then false
    end as exceeds_burden
from claims
