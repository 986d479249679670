-- One row is the cost of one unit of a product in a country and year, as averted.toml sets it.
select
    product, countries.iso3, year,
    arg_max(value, precedence) as unit_cost,
    arg_max(source, precedence) as source
from rules.unit_costs as given, countries, years
where in_project
    and coalesce(given.iso3 = countries.iso3, true)
    and coalesce(year >= from_year, true)
group by all
