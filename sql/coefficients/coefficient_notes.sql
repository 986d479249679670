-- One row is one sentence of a coefficient's note, as a code.
select product, iso3, year, unnest(note_codes) as code from point_coefficients
union all by name
select * from locked_notes
