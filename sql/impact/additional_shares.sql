-- One row is the share of a delivery's impact that is left if its clients would otherwise have been served at the
-- national rate. It is null where that rate is unknown. The project's own substitution has been taken off already.
with given as (
    select product, iso3, year, stratum, input from averted_internal.inputs
    where input in ('substitution', 'national_coverage') and value is not null
),

-- The models take an unknown coverage as 0.
contents as (
    select
        programme, own.product, own.iso3, own.year, area, content,
        credited_share * relative_burden * dalys_per_unit as dalys,
        credited_share * relative_burden * deaths_per_unit as deaths,
        case
            when bool_or(input = 'substitution') then 1
            when national_coverage > 0 or bool_or(input = 'national_coverage') then 1 - least(national_coverage, 1)
        end as share
    from credited_contents as own
    left join given
        on (given.product, given.year) = (own.product, own.year)
        and coalesce(given.iso3, own.iso3) = own.iso3 and stratum in ('all', content)
    where delivered_in = own.year
    group by programme, own.product, own.iso3, own.year, area, content, dalys, deaths, national_coverage
)

-- The products in a package count by their parts of its impact.
select
    programme, product, iso3, year, area,
    {% for name in ("dalys", "deaths") %}
    case when not bool_or(share is null and dalys > 0) then
        coalesce(sum({{ name }} * share order by content) / nullif(sum({{ name }} order by content), 0), min(share))
    end as additional_{{ name }},
    {% endfor %}
from contents
group by all
