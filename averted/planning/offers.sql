-- One row is a coefficient, with what one unit costs there and, under the original approach, how many units
-- would avert the whole burden.
-- offers.py puts `indicator_rules` in front of these steps.
paid as (
    select product, iso3, year, sum(cost) / sum(units) as unit_cost
    from (
        select product, iso3, year, units, cost from source.distribution
        union all
        select costs.product, costs.iso3, costs.year, units, costs.cost
        from converted_costs as costs join (select file, row, units from source.distribution) using (file, row)
    )
    where cost is not null
    group by all
    having sum(units) > 0
),

described as (
    select disease, measure, ages, iso3, year, value, basis from indicators join indicator_rules using (indicator)
),

counted as (
    select * exclude (basis), '{}' as remark from described where measure in ('deaths', 'cases', 'dalys', 'need')
),

-- Where there is no count, a rate times the population gives one.
from_rates as (
    select
        iso3, year, rates.disease, ages,
        rates.value * people.value as value,
        case rates.measure when 'mortality' then 'deaths' when 'incidence' then 'cases' else 'infected' end as measure,
        if(rates.basis in ('reported', 'nearest_year'), '{}', '{}, at a borrowed rate') as remark
    from described as rates
    join described as people using (iso3, year, ages)
    where rates.measure in ('mortality', 'incidence', 'prevalence') and people.measure = 'population'
),

burdens as (
    select * from counted
    union all by name
    select * from from_rates anti join counted using (disease, measure, ages, iso3, year)
),

-- A coefficient for children is held against the children's burden too. The tightest limit counts.
burden_limits as (
    select
        product, iso3, year,
        value as burden,
        case measure
            when 'dalys' then 'DALYs a year'
            when 'deaths' then 'deaths a year'
            when 'cases' then 'cases a year'
            when 'need' then 'people in need'
            when 'infected' then 'people with the disease'
        end as what,
        format(remark, if(ages = 'u5', format('{} under five', what), what)) as burden_measure,
        value / nullif(
            case measure
                when 'deaths' then deaths_per_unit
                when 'dalys' then dalys_per_unit
                when 'need' then 1
                else cases_averted_per_unit + cases_treated_per_unit
            end,
            0
        ) as units_at_burden,
        -- Far fewer catch a lasting disease in a year than have it: such a limit can fail a plan, but not pass one.
        measure = 'infected' as limit_is_loose
    from coefficients
    join (select product, disease from products) using (product)
    join burdens using (disease, iso3, year)
    where approach = 'original' and dalys_per_unit > 0 and units_at_burden is not null and (ages != 'u5' or population = 'under five')
    -- Cases and deaths often give one limit, but for rounding. Deaths are then the one to name.
    qualify row_number() over (partition by product, iso3, year order by units_at_burden::float, burden_measure desc) = 1
)

select
    coefficients.*,
    countries.name as country,
    null::varchar as area,
    coalesce(unit_costs.unit_cost, paid.unit_cost) as unit_cost,
    coalesce(unit_costs.source, 'the distribution files for ' || paid.year) as unit_cost_source,
    burden, burden_measure, units_at_burden, limit_is_loose
from coefficients
join countries using (iso3)
left join unit_costs using (product, iso3, year)
left join burden_limits using (product, iso3, year)
asof left join paid on paid.product = coefficients.product and paid.iso3 = coefficients.iso3 and coefficients.year >= paid.year
order by coefficients.product, coefficients.iso3, coefficients.year
