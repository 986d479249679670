-- One row is what a programme's units of a product did in a country in one reported period, at the coefficient
-- of the year in which the period is booked. Returns can make a period negative.
with deliveries as (
    select given.* replace (coalesce(given.cost, converted.cost) as cost), question is not null as is_cost_unknown
    from source.distribution as given
    left join converted_costs as converted using (file, row)
),

by_area as (
    select
        programme, product, iso3, year, period, area, {{ net("units") }} as units, {{ net("cost") }} as cost,
        bool_or(is_cost_unknown) as is_cost_unknown
    from deliveries
    group by all
),

-- Every period of a year loses the same share to the limit on coverage.
distributed as (
    select
        by_area.programme, by_area.product, by_area.iso3, by_area.year, period,
        {{ net("units") }} as units,
        if(bool_or(is_cost_unknown), null, {{ net("cost") }}) as cost,
        sum(units * for_dalys order by by_area.area) as credited,
        sum(units * for_deaths order by by_area.area) as credited_for_deaths
    from by_area
    join credited_shares as shares
        on (shares.programme, shares.product, shares.iso3) = (by_area.programme, by_area.product, by_area.iso3)
        and shares.year = by_area.year and shares.area is not distinct from by_area.area
    group by all
)

select
    distributed.*, unit, basis,
    credited_for_deaths * deaths_per_unit as deaths_averted,
    credited * dalys_per_unit as dalys_averted,
    least(credited * dalys_per_unit_lower, credited * dalys_per_unit_upper) as dalys_averted_lower,
    greatest(credited * dalys_per_unit_lower, credited * dalys_per_unit_upper) as dalys_averted_upper
from distributed
join coefficients using (product, iso3, year)
