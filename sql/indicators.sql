-- One row is an indicator's value for a country and one of the project's years.
select filled_values.*
from filled_values
join years using (year)
where in_project
