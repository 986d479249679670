-- One row says why a product has no coefficient for a country and year, and which file would give it one.
select
    product, iso3, year,
    format('There is no {} for this country and year.', missing) as reason,
    remedy
from model_results
anti join point_coefficients using (product, iso3, year)
anti join locked_years using (product, year)
join remedies on indicator = missing
union all by name
select
    product, iso3, year,
    'Its coefficients are imported, and there is none for this country and year.' as reason,
    'Add one to a file in inputs/coefficients/.' as remedy
from (select product, iso3, year from products, countries, years where model = 'imported' and in_project)
anti join point_coefficients using (product, iso3, year)
anti join locked_years using (product, year)
union all by name
select
    product, iso3, year, reason,
    format('Remove {} from [locked_years] in averted.toml: release {} has no coefficient.', year, locked_to)
        as remedy
from locked_gaps
join locked_years using (product, year)
