-- One row is what a programme's units of a product did in a country and year: all of them, or those in one area,
-- with one value of a breakdown or in one named period. Each is a sum over areas, so they always agree.
with labels as (
    select breakdowns, each.key as breakdown, each.value ->> '$' as value
    from (select distinct breakdowns from net_units), json_each(breakdowns) as each
),

distributed as (
    select
        programme, product, iso3, year, area, breakdown, value, period,
        {{ net("units") }} as units,
        {{ net("cost") }} as given_cost,
        {{ net("units_with_given_cost") }} as units_with_given_cost,
        {{ net("units_without_cost") }} as units_without_cost,
        coalesce(bool_or(is_cost_unknown), false) as is_cost_unknown
    from (
        from net_units
        union all by name
        from net_units join labels using (breakdowns)
        union all by name
        from period_units
    )
    group by all
),

-- A unit cost prices only the units that the files give no cost for.
costed as (
    select
        distributed.*,
        case when unit_cost is not null then nullif(units_without_cost, 0) end as priced,
        priced * unit_cost as cost_from_unit_cost,
        coalesce(given_cost + cost_from_unit_cost, given_cost, cost_from_unit_cost) as cost,
        units_with_given_cost + coalesce(priced, 0) as units_with_cost
    from distributed
    left join unit_costs using (product, iso3, year)
),

weighted as (
    select
        costed.*, implied_coverage, area_coverage, is_beyond_need,
        units * credited_share as units_credited,
        units * overlap_share as units_overlapping,
        {% for measure in measures %}
        units * {{ measure.weight }} as {{ measure.weight }},
        {% endfor %}
        units * shares.for_dalys * additional_dalys as for_dalys_additional,
        units * shares.for_deaths * additional_deaths as for_deaths_additional,
        -- Units that are not credited were paid for all the same.
        units_with_cost * shares.for_dalys as for_dalys_with_cost,
        units_with_cost * shares.for_deaths as for_deaths_with_cost,
        unnest(
            case
                when breakdown is not null then ['breakdown']
                when period is not null then ['period']
                when area_basis is null then ['whole']
                else ['whole', 'area']
            end
        ) as part
    from costed
    join credited_shares as shares
        on (shares.programme, shares.product, shares.iso3) = (costed.programme, costed.product, costed.iso3)
        and shares.year = costed.year and shares.area is not distinct from costed.area
    join additional_shares as more
        on (more.programme, more.product, more.iso3) = (costed.programme, costed.product, costed.iso3)
        and more.year = costed.year and more.area is not distinct from costed.area
),

-- Where one cost lacks its rate, none of the units counts as having a cost.
parts as (
    select
        programme, product, iso3, year, part, breakdown, value, period,
        if(part = 'area', area, null) as area,
        {% for name in ("units", "given_cost", "units_credited", "units_overlapping",
            "for_cases_averted", "for_cases_treated", "for_deaths", "for_dalys") %}
        sum({{ name }} order by {{ name }}) as {{ name }},
        {% endfor %}
        {% for name, if_unknown in (("cost", "null"), ("cost_from_unit_cost", "null"),
            ("units_with_cost", 0), ("for_dalys_with_cost", 0), ("for_deaths_with_cost", 0)) %}
        if(bool_or(is_cost_unknown), {{ if_unknown }}, sum({{ name }} order by {{ name }})) as {{ name }},
        {% endfor %}
        bool_or(is_cost_unknown) as is_cost_unknown,
        {% for name in ("for_dalys_additional", "for_deaths_additional") %}
        case when count({{ name }}) = count(*) then sum({{ name }} order by {{ name }}) end as {{ name }},
        {% endfor %}
        max(if(part = 'area', area_coverage, implied_coverage)) as implied_coverage,
        bool_or(is_beyond_need) as is_beyond_need
    from weighted
    group by all
)

select
    parts.*, unit, currency, basis,
    case part
        when 'area' then concat(iso3, '/', area)
        when 'breakdown' then concat(breakdown, '=', value)
        else coalesce(period, '')
    end as member,
    {% for measure in measures %}
    {{ measure.weight }} * {{ measure.per_unit }} as {{ measure.total }},
    {{ measure.weight }} * {{ measure.per_unit }}_lower as {{ measure.total }}_lower,
    {{ measure.weight }} * {{ measure.per_unit }}_upper as {{ measure.total }}_upper,
    {% endfor %}
    for_dalys_additional * dalys_per_unit as dalys_additional,
    for_deaths_additional * deaths_per_unit as deaths_additional,
    cost * factor as cost_real,
    if(price_year is null, cost, cost_real) as compared_cost,
    for_dalys_with_cost * dalys_per_unit as dalys_with_cost,
    compared_cost / nullif(dalys_with_cost, 0) as cost_per_daly,
    compared_cost / nullif(for_dalys_with_cost * dalys_per_unit_upper, 0) as cost_per_daly_lower,
    compared_cost / nullif(for_dalys_with_cost * dalys_per_unit_lower, 0) as cost_per_daly_upper,
    case when units_with_cost = 0 then 0 else for_deaths_with_cost * deaths_per_unit end as deaths_with_cost,
    compared_cost / nullif(deaths_with_cost, 0) as cost_per_death,
    compared_cost / nullif(for_deaths_with_cost * deaths_per_unit_upper, 0) as cost_per_death_lower,
    compared_cost / nullif(for_deaths_with_cost * deaths_per_unit_lower, 0) as cost_per_death_upper
from parts
join coefficients using (product, iso3, year)
left join price_factors using (year)
cross join rules.project
