-- One row says why a product has no coefficient for a country and year, and which file would give it one.
select
    product, iso3, year,
    concat('There is no ', missing, ' for this country and year.') as reason,
    concat('Add ', supply, '.') as remedy
from model_results
anti join point_coefficients using (product, iso3, year)
join rules.indicators on indicator = missing
