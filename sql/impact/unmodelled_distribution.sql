-- One row is a programme's units of a product in a place and year for which there is no impact figure.
select
    programme, product, place, iso3, year,
    sum(units order by units) as units,
    sum(cost order by cost) as cost,
    case
        when iso3 is null then 'The settings exclude this place.'
        when in_project is not true then 'The year is outside the project''s years.'
        else missing_coefficients.reason
    end as reason,
    case
        when iso3 is null then 'Split its units by country, or map it to one under [places] in averted.toml.'
        when in_project is not true then 'Widen first_year and last_year in averted.toml.'
        else missing_coefficients.remedy
    end as remedy
from source.distribution
anti join annual_impact using (programme, product, iso3, year)
left join years using (year)
left join missing_coefficients using (product, iso3, year)
group by all
