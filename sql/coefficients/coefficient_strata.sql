-- One row is one age or risk group's part of a coefficient.
with strata as (
    select parts.* exclude (population), model, unit, whole.population
    from model_results as parts
    join point_coefficients as whole using (product, iso3, year, basis)
    anti join locked_years using (product, year)
    where stratum is not null
    union all by name
    select * from locked_strata
)

select strata.*, dalys_per_unit_lower, dalys_per_unit_upper
from strata
left join model_intervals using (product, iso3, year, stratum)
