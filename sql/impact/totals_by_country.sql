-- One row is a programme's total for a year and country.
select * from totals where level = 'country'
