-- Averted's side of docs/validation.md. Run each with `averted query` on a project of real data.

-- Nets: a protected child's malaria mortality is cut by 55%.
select 1000 * 0.55 * median(value) from indicators join countries using (iso3) join endemicity using (iso3, year)
where indicator = 'malaria_mortality_u5' and who_region = 'AFR' and year = 2012 and disease = 'malaria' and endemic;

-- Circumcisions per infection averted.
select iso3, 1 / cases_averted_per_unit from coefficients
where product = 'male_circumcision' and year = 2012 and iso3 in ('UGA', 'ZWE');

-- Tuberculosis.
select 1000 * median(deaths_per_unit) from coefficients where product = 'tb_treatment' and year = 2012;

-- Maternal deaths per 1,000 pregnancies averted, with countries weighted by their children under five.
select 1000 * weighted_avg(deaths.per_unit / pregnancies.per_unit, value)
from other_outcomes as deaths
join other_outcomes as pregnancies using (product, iso3, year)
join indicators using (iso3, year)
join countries using (iso3)
where product = 'injectable' and year = 2016 and who_region in ('AFR', 'SEAR') and indicator = 'population_u5'
    and deaths.outcome = 'maternal_deaths_averted' and pregnancies.outcome = 'pregnancies_averted';

-- Filariasis, where coverage is reported.
select 1000 * sum(dalys_averted) / sum(value) from national_impact join indicators using (iso3, year)
where disease = 'lymphatic_filariasis' and indicator = 'lymphatic_filariasis_treated' and year = 2017
    and national_impact.basis = 'reported';
