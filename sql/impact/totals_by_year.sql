-- One row is a programme's total for a year.
select * from totals where level = 'year'
