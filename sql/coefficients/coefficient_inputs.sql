-- One row is one input that a coefficient was calculated from. The database holds this SELECT as a view.
select * from averted_internal.inputs where iso3 is not null
union all
select shared.* replace (cells.iso3 as iso3)
from averted_internal.inputs as shared
join averted_internal.cells as cells on cells.product = shared.product and cells.year = shared.year
where shared.iso3 is null
