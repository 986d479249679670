-- One row is one age or risk group's part of a coefficient.
select strata.* exclude (population), model, unit, whole.population, dalys_per_unit_lower, dalys_per_unit_upper
from model_results as strata
join point_coefficients as whole using (product, iso3, year, basis)
left join model_intervals using (product, iso3, year, stratum)
where stratum is not null
