import datetime
import json

import pytest

BULK = "LocID,ISO2_code,Location,Variant,Time,AgeGrp,AgeGrpStart,AgeGrpSpan,PopTotal"
BAND = ("iso3", "year", "sex", "age_start", "age_end", "value")
PORTAL = {"indicatorId": 46, "locationId": 516, "variant": "Median", "timeLabel": "2020", "sex": "Both sexes"}
KEYS = ["Variant", "Region, subregion, country or area *", "Location code", "Type"]


def workbook(inputs, title, name="a.xlsx"):
    rows = [[*KEYS, "Year", "5-9"], ["Estimates", "Namibia", 516, "Country/Area", 2020, 312.345]]
    separator = ["Estimates", "Regions", 1828, "Label/Separator", None, "..."]
    return inputs.workbook(f"unpd/{name}", Estimates=[["United Nations"], [title], [], *rows, separator])


@pytest.mark.parametrize(
    "lines",
    [
        [BULK, "516,NA,Namibia,Medium,2020,05-Sep,5,5,312.345", "516,NA,Namibia,High,2020,05-Sep,5,5,400"],
        [
            BULK.replace(",", ";"),
            "516;NA;Namibia;Medium;2020;5-9;5;5;312,345",
            "900;;World;Medium;2020;5-9;5;5;9",
        ],
        ["Location,Variant,Time,AgeGrp,PopTotal", "Namibia,Medium,2020,9-May,312.345"],
        [json.dumps({"data": [PORTAL | {"ageLabel": "5-9", "value": 312345.0}]})],
    ],
)
def test_every_layout_gives_people(inputs, lines):
    assert inputs.put("unpd/a", *lines).rows(*BAND) == [("NAM", 2020, "both", 5, 10, 312345)]


@pytest.mark.parametrize(("whose", "sex"), [("Total", "both"), ("Female", "female"), ("Male", "male")])
def test_a_workbook_says_in_its_title_whom_it_counts(inputs, whose, sex):
    workbook(inputs, f"File POP/02: {whose} population by five-year age group (thousands)")
    assert inputs.rows(*BAND) == [("NAM", 2020, sex, 5, 10, 312345)]


@pytest.mark.parametrize(
    "title",
    ["File MORT/02: Deaths by age (thousands)", "File POP/06: Percentage of total population (per cent)"],
)
def test_a_workbook_of_the_same_shape_about_something_else_is_set_aside(inputs, title):
    assert workbook(inputs, title).table().is_empty()


def test_a_workbook_without_its_title_needs_its_name_or_a_setting(inputs):
    assert 'series = "population"' in workbook(inputs, None).refusal()
    assert inputs.settings('[files."unpd/a.xlsx"]\nseries = "population"').column("value") == [312345]


def test_age_labels_that_excel_turned_into_dates(inputs):
    header = [*KEYS, "Year", "0-4", datetime.date(2024, 9, 5), datetime.date(2014, 10, 1), "100+"]
    rows = [header, ["Estimates", "Mali", 466, "Country", 2020, 1, 2, 3, 4]]
    inputs.workbook("unpd/WPP2024_POP_F02_1_POPULATION_5-YEAR_AGE_GROUPS_BOTH_SEXES.xlsx", S=rows)
    assert inputs.rows("age_start", "age_end", "edition") == [
        (a, b, "2024") for a, b in ((0, 5), (5, 10), (10, 15), (100, 125))
    ]


def test_shares_are_not_taken_for_thousands(inputs):
    inputs.put(
        "unpd/a.csv", BULK, "466,ML,Mali,Medium,2020,0-4,0,5,18.5", "466,ML,Mali,Medium,2020,5+,5,-1,81.5"
    )
    assert inputs.table().is_empty()


def test_people_where_thousands_belong_stop_the_run(inputs):
    assert (
        "count thousands"
        in inputs.put("unpd/a.csv", BULK, "466,ML,Mali,Medium,2020,0-4,0,5,3900000").refusal()
    )


def test_household_size_takes_only_the_year_of_a_date(inputs):
    header = ["Country or area", "ISO Code", "Data source category", "Reference date (dd/mm/yyyy)"]
    sizes = [("1/7/98", 5.5), ("19/10/2015", "6.25"), (datetime.date(2018, 1, 7), 6), ("1/7/20", "..")]
    rows = [
        [*header, "Average household size (number of members)"],
        *(["Mali", 466, "DHS", *size] for size in sizes),
    ]
    assert inputs.workbook("unpd/a.xlsx", S=rows).rows("year", "value") == [
        (1998, 5.5),
        (2015, 6.25),
        (2018, 6),
    ]


@pytest.mark.parametrize(
    ("name", "people"),
    [("F07_1_POPULATION_BY_AGE_BOTH_SEXES", [312345]), ("F03_RATE_OF_NATURAL_INCREASE", [])],
)
def test_an_untitled_workbook_of_2019_is_known_by_the_words_of_its_name(inputs, name, people):
    assert workbook(inputs, None, f"WPP2019_POP_{name}.xlsx").column("value") == people


def test_a_bulk_file_on_another_topic_is_set_aside(inputs):
    inputs.put(
        "unpd/a.csv", "LocID,Location,Variant,Time,TFR,Births", "404,Kenya,Medium,1995-2000,4.1,7000.5"
    )
    assert inputs.table().is_empty() and "is not a count of people" in inputs.notes()


@pytest.mark.parametrize("name", ["WPP2024_Age_Update.csv", "WPP2024_Age_Update (1).csv"])
def test_an_update_is_not_used_without_its_main_file(inputs, name):
    inputs.put(f"unpd/{name}", BULK, "768,TG,Togo,Medium,2020,0-4,0,5,1200")
    reading = inputs.read()
    assert reading.tables["source.unpd_population"].is_empty()
    assert "revises a file of population that is missing" in reading.notes["reason"].item()
    inputs.put("unpd/WPP2024_Age.csv", BULK, "768,TG,Togo,Medium,2020,0-4,0,5,1300")
    assert sorted(inputs.rows("edition", "value")) == [("2024", 1_300_000), ("2024 update", 1_200_000)]
