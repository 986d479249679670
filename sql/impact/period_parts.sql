-- One row is what a programme's units of a product, in a country and year, add to one period's total: to the
-- programme's, or to the organisation's.
with own as (
    from impact_parts where part in ('whole', 'period')
),

-- Where programmes meet, the organisation has their joint credit.
together as (
    from joint_parts where part in ('whole', 'period')
    union all by name
    from own anti join joint_parts using (programme, product, iso3, year)
)

select * replace (if(part = 'whole', 'all', member) as member), 'period' as level
from own
union all by name
select * replace (unnest(if(part = 'whole', ['all', year::text], [member])) as member), 'organisation' as level
from together
