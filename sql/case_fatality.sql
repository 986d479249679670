-- One row is a disease's case fatality for an age group, country and year.
select
    split_part(indicator, '_cfr_', 1) as disease,
    split_part(indicator, '_cfr_', 2) as age_group,
    value as cfr,
    filled_values.* exclude (indicator, value)
from filled_values
join years using (year)
where in_project and contains(indicator, '_cfr_')
