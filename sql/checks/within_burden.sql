-- One row is a claim that, with the programme's others against the same disease, exceeds the country's deaths.
select programme, product, iso3, year, units, deaths_averted
from annual_impact
where exceeds_burden
order by deaths_averted desc
