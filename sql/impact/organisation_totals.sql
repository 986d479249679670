-- One row is the total of all programmes, credited together, for a year, a named period or all years.
with of_programmes as (
    select
        if(level = 'year', year::text, member) as member,
        count(*) as programmes,
        sum(dalys_averted order by dalys_averted) as dalys_of_programmes,
        case when count(deaths_averted) = count(*) then sum(deaths_averted order by deaths_averted) end
            as deaths_of_programmes
    from totals
    where level in ('year', 'period')
    group by 1
)

select *, member as period
from totals
join of_programmes using (member)
where level = 'organisation'
