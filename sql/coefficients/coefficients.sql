-- One row is what one unit of a product does in a country and year, with its intervals.
select point_coefficients.*, columns('_(lower|upper)$')
from point_coefficients
left join (select * from model_intervals where stratum is null) using (product, iso3, year)
