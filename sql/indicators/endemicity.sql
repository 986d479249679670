-- One row is a disease's endemicity in a country and year, or null where nothing is known.
with diseases as (
    select disease from rules.indicators where measure = 'endemic'
)

select disease, iso3, year, endemic, basis, source, source_year, source_rows
from diseases
cross join countries
cross join years
left join endemic_flags using (disease, iso3, year)
where in_project
