-- One row is a coefficient that is modelled rather than imported.
select product, iso3, year from point_coefficients where basis != 'imported'
