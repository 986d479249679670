-- One row is a total, as `level` says: a programme's for a year, overall or for one product, country, region, area or
-- value of a breakdown; or a programme's or the organisation's for a period. A sum with an unknown part is unknown.
with members as (
    select impact_parts.*, who_region, unnest(if(part = 'whole', ['year', 'product', 'country', 'region'], [part])) as level
    from impact_parts
    join countries using (iso3)
    where part != 'period'
    union all by name
    select * replace (if(level = 'period', programme, null) as programme, null as year) from period_parts
),

named as (
    select * replace (
        if(level = 'product', product, null) as product,
        if(level = 'product', unit, null) as unit,
        if(level in ('country', 'area'), iso3, null) as iso3,
        if(level = 'region', who_region, null) as who_region,
        case level when 'product' then product when 'country' then iso3 when 'region' then who_region else member end as member
    )
    from members
),

sums as (
    select
        programme, year, level, member, product, unit, iso3, who_region, area, breakdown, value,
        case when product is not null then sum(units order by units) end as units,
        {% for measure in measures %}
        case when count({{ measure.total }}) = count(*) then sum({{ measure.total }} order by {{ measure.total }}) end
            as {{ measure.total }},
        {% endfor %}
        coalesce(sum(dalys_averted order by dalys_averted) filter (basis in ('regional', 'global', 'default')), 0)
            as dalys_borrowed,
        {% for name in ("cost", "cost_real", "compared_cost") %}
        case when count({{ name }}) = count(cost) and not bool_or(is_cost_unknown) then sum({{ name }} order by {{ name }}) end
            as {{ name }},
        {% endfor %}
        sum(dalys_additional order by dalys_additional) as dalys_additional,
        case when count(deaths_additional) = count(dalys_additional) then sum(deaths_additional order by deaths_additional) end
            as deaths_additional,
        sum(dalys_averted order by dalys_averted) filter (dalys_additional is not null) as dalys_with_additional,
        min(currency) as currency,
        sum(dalys_with_cost order by dalys_with_cost) as dalys_with_cost,
        sum(cost_from_unit_cost order by cost_from_unit_cost) as cost_from_unit_cost,
        case when count(deaths_with_cost) = count(*) then sum(deaths_with_cost order by deaths_with_cost) end
            as deaths_with_cost
    from named
    group by programme, year, level, member, product, unit, iso3, who_region, area, breakdown, value
)

-- Returns can make a period or a value of a breakdown negative. It then has no cost per DALY.
select
    sums.* exclude (compared_cost),
    if(least(compared_cost, dalys_with_cost) < 0, null, compared_cost) as divided_cost,
    total_intervals.* exclude (programme, year, level, member, chance_within_threshold),
    divided_cost / nullif(dalys_with_cost, 0) as cost_per_daly,
    divided_cost / nullif(dalys_with_cost_upper, 0) as cost_per_daly_lower,
    divided_cost / nullif(dalys_with_cost_lower, 0) as cost_per_daly_upper,
    divided_cost / nullif(deaths_with_cost, 0) as cost_per_death,
    divided_cost / nullif(deaths_with_cost_upper, 0) as cost_per_death_lower,
    divided_cost / nullif(deaths_with_cost_lower, 0) as cost_per_death_upper,
    case when divided_cost is not null then chance_within_threshold end as chance_within_threshold
from sums
left join total_intervals
    on (total_intervals.level, total_intervals.member) = (sums.level, sums.member)
    and total_intervals.programme is not distinct from sums.programme
    and total_intervals.year is not distinct from sums.year
