-- One row is a programme's units of a product in a place and year for which there is no impact figure.
with deliveries as (
    select given.* replace (coalesce(given.cost, converted.cost) as cost)
    from source.distribution as given
    left join converted_costs as converted using (file, row)
)

select
    programme, product, place, iso3, year,
    {{ net("units") }} as units,
    {{ net("cost") }} as cost,
    case
        when model is null then 'Averted has no model for this product.'
        when iso3 is null then 'The settings exclude this place.'
        when in_project is not true then 'The year is outside the project''s years.'
        else missing_coefficients.reason
    end as reason,
    case
        when model is null then 'If it is one of the products after all, say which in inputs/names/ or under [product_names].'
        when iso3 is null then 'Split its units by country, or map it to one under [places] in averted.toml.'
        when in_project is not true then 'Widen first_year and last_year in averted.toml.'
        else missing_coefficients.remedy
    end as remedy
from deliveries
anti join annual_impact using (programme, product, iso3, year)
left join (select product, model from products) using (product)
left join years using (year)
left join missing_coefficients using (product, iso3, year)
group by all
