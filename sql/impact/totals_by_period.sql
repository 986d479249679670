-- One row is a programme's total for all years, or for one named period.
select *, member as period from totals where level = 'period'
