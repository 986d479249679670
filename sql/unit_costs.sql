-- One row is the cost of one unit of a product in a country and year, as averted.toml sets it.
select
    owner as product, countries.iso3, year,
    arg_max(value, precedence) as unit_cost,
    arg_max(source, precedence) as source
from parameters, countries, years
where scope = 'product' and parameter = 'unit_cost' and in_project
    and coalesce(parameters.iso3 = countries.iso3, true)
    and coalesce(year >= from_year, true)
group by all
