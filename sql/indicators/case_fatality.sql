-- One row is a disease's case fatality for an age group, country and year.
select disease, ages as age_group, value as cfr, gap_filled.* exclude (indicator, value)
from gap_filled
join rules.indicators using (indicator)
join years using (year)
where in_project and measure = 'cfr'
