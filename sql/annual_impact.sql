-- One row is what a programme's units of a product did in a country and year.
with distributed as (
    select
        programme, product, iso3, year,
        sum(units order by units) as units,
        sum(cost order by cost) as cost,
        coalesce(sum(units order by units) filter (cost is not null), 0) as units_with_cost
    from source.distribution
    semi join (select year from years where in_project) using (year)
    group by all
),

impact as (
    select
        programme, product, iso3, year, coefficients.unit, units, units_with_cost, cost, currency, basis, disease, population,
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
        cost / nullif(units_with_cost * dalys_per_unit_lower, 0) as cost_per_daly_upper
    from distributed
    join coefficients using (product, iso3, year)
    join products using (product)
    cross join settings
),

deaths as (
    select
        split_part(indicator, '_deaths_', 1) as disease, iso3, year,
        max(value) filter (suffix(indicator, '_all')) as all_ages,
        max(value) filter (suffix(indicator, '_u5')) as under_five
    from indicators
    where contains(indicator, '_deaths_')
    group by all
)

-- Under-five deaths stand in only where all-age deaths are unknown and the claim is for children alone.
select
    impact.*,
    case when deaths_averted = 0 then false else
        sum(deaths_averted) over (partition by programme, disease, iso3, year)
        > coalesce(all_ages, case when population = 'under five' then under_five end)
    end as exceeds_burden
from impact
left join deaths using (disease, iso3, year)
