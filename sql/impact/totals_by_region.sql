-- One row is a programme's total for a year and WHO region.
select * from totals where level = 'region'
