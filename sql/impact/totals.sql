-- One row is a programme's total for a year: overall, or for one product, country or region, as `level` says.
-- A sum with an unknown part is unknown.
with sums as (
    select
        programme, year, product, unit, iso3, who_region,
        case
            when product is not null then 'product'
            when iso3 is not null then 'country'
            when who_region is not null then 'region'
            else 'year'
        end as level,
        coalesce(product, iso3, who_region, '') as member,
        case when product is not null then sum(units order by units) end as units,
        {% for measure in measures %}
        case when count({{ measure.total }}) = count(*) then sum({{ measure.total }} order by {{ measure.total }}) end
            as {{ measure.total }},
        {% endfor %}
        coalesce(sum(dalys_averted order by dalys_averted) filter (basis in ('regional', 'global', 'default')), 0)
            as dalys_borrowed,
        sum(cost order by cost) as cost,
        min(currency) as currency,
        sum(dalys_with_cost order by dalys_with_cost) as dalys_with_cost,
        sum(cost order by cost) / nullif(sum(dalys_with_cost order by dalys_with_cost), 0) as cost_per_daly,
        sum(cost_from_unit_cost order by cost_from_unit_cost) as cost_from_unit_cost,
        case when count(deaths_with_cost) = count(*) then sum(deaths_with_cost order by deaths_with_cost) end
            as deaths_with_cost
    from annual_impact
    join countries using (iso3)
    group by programme, year, grouping sets ((), (product, unit), (iso3), (who_region))
)

select
    sums.*,
    total_intervals.* exclude (programme, year, level, member, chance_within_threshold),
    cost / nullif(dalys_with_cost_upper, 0) as cost_per_daly_lower,
    cost / nullif(dalys_with_cost_lower, 0) as cost_per_daly_upper,
    cost / nullif(deaths_with_cost, 0) as cost_per_death,
    cost / nullif(deaths_with_cost_upper, 0) as cost_per_death_lower,
    cost / nullif(deaths_with_cost_lower, 0) as cost_per_death_upper,
    case when cost is not null then chance_within_threshold end as chance_within_threshold
from sums
left join total_intervals using (programme, year, level, member)
