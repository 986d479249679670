-- One row is one age or risk group's part of a coefficient.
select strata.* exclude (population), coefficients.model, coefficients.unit, coefficients.population
from model_results as strata
join coefficients using (product, iso3, year, basis)
where stratum is not null
