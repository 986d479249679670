-- One row is a product, country and year with volumes, whose result today's inputs decide. A changed quantity leaves
-- this table as it was.
select distinct product, iso3, year
from source.distribution
semi join (select year from years where in_project) using (year)
semi join (select product from products where model != 'imported') using (product)
anti join locked_years using (product, year)
where iso3 is not null
