-- One row is a sum that differs from what it should be. A file's own cells must add up to its account, and the
-- account's modelled and unmodelled parts, with the costs that were converted, to the tables of impact.
with ledger as (
    select file as subject, quantity_read as quantity, cost_read as cost, true as is_read from files.distribution
    union all
    select file, quantity, cost, false from distribution_account
    union all
    select outcome, units, cost, true from distribution_account where outcome != 'set_aside'
    union all
    select if(units is null, 'unmodelled', 'modelled'), null, converted_costs.cost, true
    from converted_costs left join annual_impact using (programme, product, iso3, year)
    union all
    select 'modelled', units, cost - coalesce(cost_from_unit_cost, 0), false from annual_impact
    union all
    select 'modelled', null, given_cost, false from impact_parts where part = 'whole' and is_cost_unknown
    union all
    select 'unmodelled', units, cost, false from unmodelled_distribution
)

select
    subject, figure,
    coalesce(sum(amount) filter (is_read), 0) as read,
    coalesce(sum(amount) filter (not is_read), 0) as accounted_for
from (unpivot ledger on quantity, cost into name figure value amount)
group by all
having abs(read - accounted_for) > 1e-9 * sum(abs(amount)) + 1e-6
