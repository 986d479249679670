import datetime
import json

import pytest

FILE = "distribution/a.csv"
HEADER = "country,period,product,quantity"
OWN = f'[files."{FILE}"]\n'
QUARTERS = [("KEN", "2024-Q1", "malaria_act", 10), ("KEN", "2024-Q2", "malaria_act", 20)]
MAPPED = '[places]\nou1 = "KEN"\n[product_names]\n'
MAPPED += 'de1 = "malaria_act"\n"ACT given" = "malaria_act"\nde2 = "ignore"\n'
ANALYTICS = {
    "headers": [{"name": name} for name in ("dx", "pe", "ou", "value")],
    "rows": [["x", "2024Q1", "y", "10.0"], ["de1", "2024Q2", "ou1", "20.0"]],
    "metaData": {"items": {"x": {"name": "ACT given"}, "y": {"name": "Kenya"}}},
}
DATA_VALUES = [
    {"dataElement": "de1", "period": period, "value": value, "deleted": deleted}
    for period, value, deleted in (("2024Q1", "10", False), ("2024Q2", "20", False), ("2024Q3", "30", True))
]


@pytest.mark.parametrize(
    "lines",
    [
        [
            HEADER,
            "Kenya,Q1 2024,MALARIA ACT,10",
            "Kenya,2024Q2,act given,20",
            "Kenya total,2024,malaria_act,30",
        ],
        [
            "country,year,quarter,product,quantity",
            "Kenya,2024,1,malaria_act,10",
            "Kenya,2024,Q2,malaria_act,20",
        ],
        [
            "country,year,period,product,quantity",
            "Kenya,2024,Q1,malaria_act,10",
            "Kenya,2024,Q2,malaria_act,20",
        ],
        [
            "country,product,2024-Q1,2024-Q2,2024-Q3,Total 2024",
            "Kenya,malaria_act,10,20,,30",
            "Total,,10,20,,30",
        ],
        ["country,product,year,Q1,Q2,Q3", "Kenya,malaria_act,2024,10,20,-"],
        [",,2024,", "country,product,Q1,Q2", "Kenya,malaria_act,10,20"],
        ["Region,Country,Period,ACT given,de2", "East,Kenya1,2024Q1,10†,5", "East,Kenya1,2024Q2,20,5"],
        [
            "dataelement,period,orgunit,value,storedby",
            "de1,2024Q1,ou1,10,x",
            "de1,2024Q2,ou1,20,x",
            "de2,2024,ou1,no,x",
        ],
        [
            "Data,Period,Organisation unit,Value",
            "ACT given,January - March 2024,Kenya,10.0",
            "de1,2024Q2,ou1,20.0",
        ],
        [json.dumps({"orgUnit": "ou1", "dataValues": DATA_VALUES})],
        [json.dumps(ANALYTICS)],
        [
            "periodid,periodname,orgunitlevel1,orgunitlevel2,organisationunitid,organisationunitname,de1",
            "2024Q1,x,Kenya,Kisumu,a,Kisumu,10",
            "2024Q2,x,Kenya,Nakuru,b,Nakuru,20",
        ],
    ],
)
def test_every_layout_gives_the_same_quarters(inputs, lines):
    assert inputs.settings(MAPPED).put(FILE, *lines).rows("iso3", "period", "product", "units") == QUARTERS


def test_a_column_of_other_figures_can_be_let_go(inputs):
    inputs.put(FILE, "site code,country,product,2024", "17,Mali,water_pur,5")
    assert inputs.settings(OWN + 'ignore_columns = ["Site code"]').column("units") == [5]


def test_settings_say_what_all_rows_of_a_file_share(inputs):
    inputs.put(FILE, "place,month,quantity", "Niger,2024-01,5", "Kano,2024-01,6")
    assert 'product = "..."' in inputs.refusal()
    inputs.settings(OWN + 'programme = "North"\ncountry = "Nigeria"\nproduct = "water_pur"')
    assert inputs.rows("programme", "place", "iso3") == [("North", "Niger", "NGA"), ("North", "Kano", "NGA")]


def test_an_excluded_place_keeps_its_units_and_an_ignored_one_does_not(inputs):
    inputs.settings('[project]\nname = "Ours"\n[places]\nDepot = "exclude"\nTest = "ignore"')
    inputs.put(FILE, HEADER, "depot,2024,water_pur,5", "Test,2024,water_pur,6")
    assert inputs.rows("programme", "iso3", "units") == [("Ours", None, 5)]


def test_packs_become_units(inputs):
    inputs.settings(
        '[packs.male_condom]\nbox = 100\n[product_names]\n"Trio" = { product = "male_condom", units = 3 }'
    )
    rows = [
        "male_condom,2,Boxes,",
        "male_condom,2,gross,",
        "male_condom,2,carton,500",
        "male_condom,2,condoms,500",
    ]
    rows += ["Trio,2,,", "male_condom,2,strip of 4 condoms,"]
    inputs.put(FILE, f"{HEADER},unit,pack size", *(f"Mali,{2010 + i},{row}" for i, row in enumerate(rows)))
    assert inputs.column("units") == [200, 288, 1000, 2, 6, 8]


def test_quantities_in_thousands(inputs):
    inputs.settings(OWN + 'unit = "thousand"').put(
        FILE, HEADER, "Mali,2024,male_condom,2.5", "Note: in thousands"
    )
    assert inputs.column("units") == [2500]


def test_merged_labels_hold_for_each_row_but_a_merged_quantity_does_not(inputs):
    rows = [
        HEADER.split(","),
        ["Mali", datetime.date(2024, 3, 5), "water_pur", "3,200"],
        [None, 2023, "water_pur", 7],
    ]
    inputs.workbook("distribution/a.xlsx", merge=["A2:A3"], S=rows)
    assert inputs.rows("iso3", "period", "units") == [("MLI", "2024-03-05", 3200), ("MLI", "2023", 7)]
    assert "row 3" in inputs.workbook("distribution/a.xlsx", merge=["A2:A3", "D2:D3"], S=rows).refusal()


def test_a_blank_label_is_filled_down_only_on_request(inputs):
    assert (
        "fill_down = true" in inputs.put(FILE, HEADER, "Mali,2023,water_pur,5", ",2024,water_pur,6").refusal()
    )
    assert inputs.settings(OWN + "fill_down = true").column("iso3") == ["MLI", "MLI"]
    assert "stands alone in its row" in inputs.put(FILE, HEADER, "Mali,2023,water_pur,5", ",,,6").refusal()


def test_returns_are_netted_only_on_request_and_never_below_zero(inputs):
    inputs.put(FILE, f"{HEADER},cost", "Mali,2024-01,water_pur,50,$10.50", "Mali,2024-02,water_pur,(20),-4")
    assert 'row 3, value "-20"' in inputs.refusal()
    assert inputs.settings(OWN + "returns = true").rows("units", "cost", "is_return") == [
        (50, 10.5, False),
        (-20, -4, True),
    ]
    assert (
        "below zero for 2025"
        in inputs.put(FILE, HEADER, "Mali,2024,water_pur,50", "Mali,2025,water_pur,-20").refusal()
    )


def test_a_financial_year_is_booked_where_most_of_it_lies(inputs):
    assert "financial_year_start" in inputs.put(FILE, "country,product,2023/24", "Mali,water_pur,5").refusal()
    assert inputs.settings(OWN + "financial_year_start = 10").rows("period", "year") == [
        ("2023-10/2024-09", 2024)
    ]
    assert "crosses a year end" in inputs.notes()


def test_a_programme_may_have_total_in_its_name(inputs):
    names = ["Total Market Approach", "North", "North total", "Grand Total"]
    rows = (f"{name},Mali,2024,water_pur,{units}" for name, units in zip(names, (7, 5, 5, 12), strict=True))
    inputs.put(FILE, f"programme,{HEADER}", *rows)
    assert inputs.column("programme") == names[:2]


def by_site(*sites):
    return [f"{HEADER},site", *(f"Mali,2024,water_pur,{site}" for site in sites)]


def test_sites_are_added_and_their_total_is_not(inputs):
    assert inputs.put(FILE, *by_site("5,A", "7,B", "12,Sous-total")).column("units") == [5, 7]
    assert inputs.put(FILE, *by_site("12,All")).column("units") == [12]
    assert "repeats an earlier row" in inputs.put(FILE, *by_site("5,A", "5,A")).notes()


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (by_site("5,A", "7,B", "12,"), 'row 4, value "Mali": has a quantity that equals the sum'),
        (by_site("5,A", "7,B", "20,Total"), "do not add up to it"),
        (
            [HEADER, "Mali,2024,water_pur,9", "MLI,2024-Q3,water_pur,5"],
            'row 3, value "2024-Q3": overlaps 2024 (row 2)',
        ),
        (
            [HEADER, "Tanzania,2024,water_pur,9", "Zanzibar,2024-05,water_pur,5"],
            "stands beside Tanzania (row 2)",
        ),
    ],
)
def test_double_counting_stops_the_run_unless_the_rows_are_declared_separate(inputs, lines, message):
    places = '[places]\nZanzibar = "TZA"\n'
    assert message in inputs.settings(places).put(FILE, *lines).refusal()
    assert inputs.settings(places + OWN + "additive = true").table().height == len(lines) - 1


def test_a_country_stands_beside_its_part_in_a_list_of_single_orders(inputs):
    rows = ("Tanzania,2024,water_pur,9,2023-11-02", "Zanzibar,2024,water_pur,5,2024-01-15")
    inputs.settings('[places]\nZanzibar = "TZA"')
    assert inputs.put(FILE, f"{HEADER},Order date", *rows).column("units") == [9, 5]
    assert "stands beside" in inputs.put(FILE, f"{HEADER},Date of report", *rows).refusal()


def test_a_revised_file_beside_the_old_one_stops_the_run(inputs):
    inputs.put(FILE, f"programme,{HEADER}", "PSI,Mali,2024,water_pur,9")
    inputs.put("distribution/b.csv", f"programme,{HEADER}", "psi,Mali,2024,water_pur,11")
    assert f"overlaps 2024 (inputs/{FILE}, row 2)" in inputs.refusal()
    assert inputs.put("distribution/b.csv", f"programme,{HEADER}", "Other,Mali,2024,water_pur,11").column(
        "units"
    ) == [9, 11]


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ([HEADER, "Nigera,2024,water_pur,5"], 'Did you mean "Nigeria"'),
        ([HEADER, "Mali,2024,water_pure,5"], 'Did you mean "water_pur"'),
        ([HEADER, "Mali,2024,water_pur,"], "row 2"),
        ([HEADER, "Mali,01/02/2024,water_pur,5"], 'dates = "day_first"'),
        ([f"{HEADER},unit", "Mali,2024,malaria_act,5,pack of 24"], "[packs.malaria_act]"),
        ([f"{HEADER},pack size", "Mali,2024,male_condom,5,144"], "whether the quantity counts packs"),
        ([f"{HEADER},units", "Mali,2024,male_condom,5,box"], "not a unit of male_condom"),
        ([f"{HEADER},cost", "Mali,2024,water_pur,5,€3"], "is not a number"),
        ([f"{HEADER},cost,currency", "Mali,2024,water_pur,5,$3,XOF"], "is not a number"),
        (["Condoms (thousands)", HEADER, "Mali,2024,male_condom,5"], 'unit = "thousand"'),
        (["country,product,2023,2024 target", "Mali,water_pur,5,6"], 'value "2024 target": heads figures'),
        (["country,product,Jan 2024,Febuary 2024", "Mali,water_pur,5,6"], "is not a period"),
        (["country,product,2021", "Mali,water_pur,5", "country,product,2022"], "starts a second table"),
        (["country,product,2023,2024,Total", "Mali,water_pur,,,6"], "its row has no other figure"),
        (
            [HEADER, "Mali,2024,water_pur,5", "Peru total,2024,water_pur,6"],
            "no other row is about that country",
        ),
        (
            [f"{HEADER},kind", "Mali,2024,water_pur,5,Actual", "Mali,2024,water_pur,6,Target"],
            "marks what was planned",
        ),
        (["country,year,date,product,quantity", "Mali,2023,2024-01-20,water_pur,5"], "not in the year"),
        ([f"{HEADER},unit", ",,,(thousands),", "Mali,2024,male_condom,5,condom"], "quantities are scaled"),
        ([",,Actual,Target", "country,product,2023,2024", "Mali,water_pur,5,6"], "marks what was planned"),
        (["country,product,2022,,2024", "Mali,water_pur,5,6,7"], "a column without a heading"),
        (["country,product,2023,2023", "Mali,water_pur,5,6"], "heads more than one column"),
        (["country,product,2023,2024,cost", "Mali,water_pur,5,6,9"], "one cost for several quantities"),
        (["country,year,water_pur,malaria_atc", "Mali,2024,5,6"], 'Did you mean "malaria_act"'),
        (
            [
                "periodid,orgunitlevel1,orgunitlevel2,organisationunitname,water_pur",
                "2024,Mali,,Mali,9",
                "2024,Mali,Gao,Gao,5",
            ],
            "that it contains",
        ),
    ],
)
def test_faults(inputs, lines, message):
    assert message in inputs.put(FILE, *lines).refusal()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[places]\nDepot = "Kenia x"', "is not a country, in places.Depot"),
        ('[places]\n"A-1" = "KEN"\n"a 1" = "MLI"', "two meanings"),
        ('[product_names]\nACT = "malaria"', "is not a product, in product_names.ACT"),
        ("[packs.condom]\nbox = 100", 'Did you mean "male_condom"'),
        (OWN + 'encoding = "ansi text"', "Name a text encoding"),
        (OWN + 'columns = { quantty = "quantity" }', 'Did you mean "quantity"'),
    ],
)
def test_faulty_settings(inputs, text, message):
    assert message in inputs.settings(text).put(FILE, HEADER, "Mali,2024,water_pur,5").refusal()
