import pytest

VALUES = "indicator,country,year,value,lower,upper"
IMPORTED = "product,country,year,dalys_per_unit,deaths_per_unit,age_at_death"


def test_values(inputs):
    rows = [
        "Diarrhea incidence U5,Tchad,2020,1.349",
        "male_circumcision,ALL,,47%,40%,50%",
        'population,Niue,2020,"1,937"',
    ]
    assert inputs.put("custom/a.csv", VALUES, *rows).rows("indicator", "iso3", "year", "value", "upper") == [
        ("diarrhoea_incidence_u5", "TCD", 2020, 1.349, None),
        ("male_circumcision", None, None, 0.47, 0.5),
        ("population", "NIU", 2020, 1937, None),
    ]


def test_a_figure_given_twice_counts_once(inputs):
    inputs.put("custom/a.csv", VALUES, "population,Mali,2020,5", "population,MLI,2020,5.0")
    assert inputs.put("custom/b.csv", VALUES, "population,Mali,2020,5", "population,Mali,2021,6").column(
        "value"
    ) == [5, 6]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (["male_circumcision,Mali,2020,47"], 'row 2, value "47"'),
        (["male_circumcision,Mali,2020,0.47,0.4,50"], "same scale"),
        (["male_circumcision,Mali,2020,0,47"], "decimals of the 0 before it"),
        (["household_size,Mali,2020,5,2"], "only one of its bounds"),
        (["male_circumcision,Mali,2020,"], "value is missing"),
        (["male_circumcision,,2020,0.4"], "names no country"),
        (["male_circumcision,Malli,2020,0.4"], 'Did you mean "Mali"'),
        (["male_circumsision,Mali,2020,0.4"], 'Did you mean "male_circumcision"'),
        (["male_circumcision,Mali,2020-21,0.4"], "is not a year"),
        (["trachoma_endemic,Mali,2020,0.5"], "neither 1 nor 0"),
        (["population,Niue,2020,1.937"], "decimals or thousands"),
        (["population,Mali,2020,5", "population,Mali,2020,6"], "different figures"),
        (["household_size,all,,5", "household_size,all,,6"], "different figures"),
    ],
)
def test_faulty_values(inputs, rows, message):
    assert message in inputs.put("custom/a.csv", VALUES, *rows).refusal()


def test_a_misspelt_optional_column_is_not_lost(inputs):
    inputs.put("custom/a.csv", "indicator,country,year,value,lower,uper", "population,Mali,2020,5,4,6")
    assert 'Did you mean "upper"' in inputs.refusal()


def test_coefficients_in_either_form(inputs):
    inputs.put(
        "coefficients/a.csv", IMPORTED, "Male condom,Kenya,2012,0.002", "malaria_act,Mali,2012,,1e-3,2.5"
    )
    assert inputs.rows("product", "dalys_per_unit", "deaths_per_unit") == [
        ("male_condom", 0.002, None),
        ("malaria_act", None, 0.001),
    ]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (["malaria_act,Mali,2012,,0.001,"], "has no coefficient"),
        (["malaria_act,Mali,,0.1"], "has no year"),
        (["malaria_atc,Mali,2012,0.1"], 'Did you mean "malaria_act"'),
        (["malaria_act,Mali,2012,0.1", "malaria_act,MLI,2012,0.2"], "different figures"),
    ],
)
def test_faulty_coefficients(inputs, rows, message):
    assert message in inputs.put("coefficients/a.csv", IMPORTED, *rows).refusal()
