-- One row is a programme's total for a year and product.
select * from totals where level = 'product'
