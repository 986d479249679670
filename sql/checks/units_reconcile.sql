-- One row is a programme and product whose units read are not those modelled plus those unmodelled.
with ledger as (
    select programme, product, units as read, 0 as accounted_for from source.distribution
    union all
    select programme, product, 0, units from annual_impact
    union all
    select programme, product, 0, units from unmodelled_distribution
)

select programme, product, sum(read) as units_read, sum(accounted_for) as units_accounted_for
from ledger
group by all
having abs(units_read - units_accounted_for) > 1e-9 * abs(units_read) + 1e-6
