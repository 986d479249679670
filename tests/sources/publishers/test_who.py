import json

import pytest

ATHENA = "GHO,PUBLISHSTATE,YEAR,REGION,COUNTRY,Display Value,Numeric,Low,High,Comments"
FIGURE = ("iso3", "year", "code", "value", "lower", "upper")
ODATA = {
    "IndicatorCode": "MALARIA_EST_CASES",
    "SpatialDimType": "COUNTRY",
    "SpatialDim": "NAM",
    "TimeDim": 2020,
}
ODATA |= {"Dim1": None, "Value": "2 500 [1 000-4 000]", "NumericValue": 2500.0, "Low": 1000, "High": 4000}


def athena(code, text, numbers=",,"):
    return f'{code},PUBLISHED,2020,AFR,NAM,"{text}",{numbers},'


@pytest.mark.parametrize(
    "lines",
    [
        [ATHENA, athena("MALARIA002", "2 500 [1 000 - 4 000]", "2500.00000,1000.00000,4000.00000")],
        [json.dumps({"value": [ODATA, ODATA | {"Dim1": "SEX_MLE"}, ODATA | {"SpatialDimType": "REGION"}]})],
        [
            "IndicatorCode,SpatialDimension,SpatialDimensionValueCode,TimeDim,Value,NumericValue,Low,High",
            "MALARIA_EST_CASES,COUNTRY,NAM,2020,2 500,2500,1000,4000",
        ],
        [
            "IndicatorCode,Indicator,Location type,SpatialDimValueCode,Location,Period,Dim1,"
            "FactValueNumeric,FactValueNumericLow,FactValueNumericHigh,Value",
            "MALARIA_EST_CASES,Cases,Country,NAM,Namibia,2020,Both sexes,2500,1000,4000,2 500",
        ],
        [
            "GHO (CODE),YEAR (DISPLAY),COUNTRY (CODE),Numeric,Value,Low,High",
            "#indicator+code,#date+year,#country+code,#indicator+value+num,#indicator+value,,",
            "MALARIA_EST_CASES,2020,NAM,2500,2 500,1000,4000",
        ],
        [
            ",Estimated number of malaria cases,Estimated number of malaria cases,",
            "Country, 2020, 2019,Remark",
            "Namibia,2 500 [1 000–4 000],No data,",
        ],
    ],
)
def test_every_layout_gives_the_same_figure(inputs, lines):
    assert inputs.put("who/a", *lines).rows(*FIGURE) == [("NAM", 2020, "MALARIA_EST_CASES", 2500, 1000, 4000)]


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        (athena("MDG_0000000029", "<0.1 [<0.1–0.2]"), [(0.05, 0, 0.2, None)]),
        (athena("MDG_0000000029", "<0.1 [<0.1–<0.1]", "0.1,0.1,0.1"), [(0.05, 0, 0.1, None)]),
        (athena("MDG_0000000029", "0.1 [<0.1–0.2]", "0.1,,0.2"), [(0.1, 0, 0.2, None)]),
        (athena("NTD_ONCHEMO", "No PC required"), [(0, None, None, "No PC required")]),
        (
            athena("NTD_6", "Known to require interventions"),
            [(1, None, None, "Known to require interventions")],
        ),
        (athena("NTD_6", "Non-endemic"), [(0, None, None, "Non-endemic")]),
        (athena("NTD_6", "Status uncertain"), []),
        (athena("NTD_8", "No data"), []),
    ],
)
def test_words_in_the_place_of_numbers(inputs, row, expected):
    assert inputs.put("who/a.csv", ATHENA, row).rows("value", "lower", "upper", "label") == expected


def test_decimal_commas_beside_text_that_excel_left_alone(inputs):
    rows = ["MDG_0000000029;2020;NAM;1.2 [1.1-1.3];1,234", "MDG_0000000029;2020;PER;<0.1;"]
    assert inputs.put("who/a.csv", "GHO;YEAR;COUNTRY;Display Value;Numeric", *rows).column("value") == [
        1.234,
        0.05,
    ]


@pytest.mark.parametrize("row", [athena("NTD_6", "Under review"), athena("NTD_8", "Under review")])
def test_unknown_words_stop_the_run(inputs, row):
    assert 'row 2, value "Under review"' in inputs.put("who/a.csv", ATHENA, row).refusal()


def test_a_crosstab_without_its_heading_needs_its_series_named(inputs):
    assert "series =" in inputs.put("who/a.csv", "Country,2020", "Mali,70").refusal()
    assert inputs.settings('[files."who/a.csv"]\nseries = "NTD_8"').rows("code", "value") == [("NTD_8", 70)]


def filariasis(coverage, *rows):
    need = "Population requiring PC for LF"
    header = ["Country", "Year", need, "Current status of MDA", "Reported number of people treated", coverage]
    return [header, *rows]


@pytest.mark.parametrize(("label", "coverage"), [("National coverage", 0.4), ("National coverage (%)", 40)])
def test_both_editions_of_the_databank_give_coverage_as_a_share(inputs, label, coverage):
    rows = [["Benin", 2015, 1000, "Ongoing", 400, coverage], ["Togo", 2015, None, "Surveillance", None, " "]]
    inputs.workbook("who/LF.xlsx", DATA=filariasis(label, *rows, rows[0], ["Mali", 2015, "No data"]))
    assert inputs.rows("iso3", "need", "treated", "national_coverage") == [
        ("BEN", 1000, 400, 0.4),
        ("TGO", 0, None, None),
    ]


def test_a_percent_under_the_label_of_a_fraction_stops_the_run(inputs):
    inputs.workbook(
        "who/LF.xlsx", DATA=filariasis("National coverage", ["Benin", 2015, 1000, "Ongoing", 400, 40])
    )
    assert "out of scale" in inputs.refusal()


def test_two_databank_files_of_one_edition_are_never_added(inputs):
    for name, treated in (("a", 400), ("b", 410)):
        inputs.workbook(f"who/{name}.xlsx", DATA=filariasis("x", ["Benin", 2015, 1000, "Ongoing", treated]))
    assert "of the same edition" in inputs.refusal()


def test_helminths_by_age_group_and_round(inputs):
    figures = ("Population requiring PC for STH, {}", "Reported number of {} treated", "Drug combination, {}")
    header = [
        "country_code",
        "year",
        *(figure.format(group) for group in ("Pre-SAC", "SAC") for figure in figures),
    ]
    rows = [["ago", 2010, "No PC required", None, None, 900, 300, "Alb – round 2"]]
    rows.append(["ago", 2011, 500, 100, "Alb/Mbd - 1st round", "To be defined"])
    assert inputs.workbook("who/STH.xlsx", S=[header, *rows]).rows(
        "age_group", "need", "treated", "drug", "round"
    ) == [
        ("preschool", 0, None, None, None),
        ("school", 900, 300, "Alb", 2),
        ("preschool", 500, 100, "Alb/Mbd", 1),
    ]


def test_schistosomiasis(inputs):
    need = "Population requiring PC for SCH annually"
    inputs.put(
        "who/a.csv", f"country,year,SAC {need},{need},Reported number of people treated", "Mali,2020,4,9,3"
    )
    assert inputs.rows("disease", "need", "treated") == [("schistosomiasis", 9, 3)]


def test_the_data_portal(inputs):
    header = (
        "IND_CODE,DIM_TIME,DIM_GEO_CODE_M49,DIM_GEO_CODE_TYPE,DIM_PUBLISH_STATE_CODE,GEO_NAME_SHORT,DIM_SEX,"
    )
    rows = [
        "2021,404,COUNTRY,PUBLISHED,Kenya,TOTAL,3.7,3.3,4.1",
        "2021,404,COUNTRY,DRAFT,Kenya,TOTAL,3.9,,",
        "2021,404,COUNTRY,PUBLISHED,Kenya,FEMALE,5,,",
        "2021,953,WHOREGION,PUBLISHED,Africa,TOTAL,3,,",
        "2022,4,COUNTRY,DRAFT,Afghanistan,TOTAL,0.1,,",
    ]
    lines = [
        header + "RATE_PER_100_N,RATE_PER_100_NL,RATE_PER_100_NU",
        *(f"MDG_0000000029,{row}" for row in rows),
    ]
    assert inputs.put("who/a.csv", *lines).rows("iso3", "year", "value", "lower", "upper") == [
        ("KEN", 2021, 3.7, 3.3, 4.1),
        ("AFG", 2022, 0.1, None, None),
    ]
    assert inputs.notes().count("is marked DRAFT") == 1
    assert inputs.put("who/a.csv", lines[0].replace("_100_", "_1000_"), lines[1]).table().is_empty()


def test_onchocerciasis_under_surveillance_needs_no_treatment(inputs):
    inputs.put("who/a.csv", "GHO,COUNTRY,YEAR,Display Value,Numeric", "NTD_ONCHSTATUS,NER,2023,Surveillance,")
    assert inputs.rows("value", "label") == [(0, "Surveillance")]


def test_maternal_mortality_is_whole_when_it_is_about_women(inputs):
    lines = [f"{code},GHA,2020,SEX_FMLE,3" for code in ("MDG_0000000026", "MDG_0000000029")]
    inputs.put("who/a.csv", "IndicatorCode,SpatialDim,TimeDim,Dim1,Value", *lines)
    assert inputs.rows("code", "value") == [("MDG_0000000026", 3)]
