"""Quantities that count packs, and the headings under which real files give their columns."""

import pytest

FILE = "distribution/a.csv"
OWN = f'[files."{FILE}"]\n'
KEYS = "country,period,product"


def test_a_pack_quantity_is_not_taken_for_courses(inputs):
    packs = [("Box of 30 blisters", 150), ("Box of 25 blisters", 200), ("Single blister", 5000)]
    rows = (f"Kenya,202{n},malaria_act,{pack},{count}" for n, (pack, count) in enumerate(packs))
    inputs.put(FILE, f"{KEYS},Product Pack,Pack quantity", *rows)
    assert [row["How many"] for row in inputs.questions()["Packs"]] == [1, 25, 30]
    inputs.settings(
        '[packs.malaria_act]\n"Box of 30 blisters" = 30\n"Box of 25 blisters" = 25\n"Single blister" = 1'
    )
    assert sum(inputs.column("units")) == 14_500


@pytest.mark.parametrize(
    ("lines", "settings"),
    [
        ([f"{KEYS},Nombre de boîtes", "Mali,2024,llin,5"], ""),
        ([f"{KEYS},Cajas entregadas", "Mali,2024,llin,5"], ""),
        ([f"{KEYS},Qty (cartons)", "Mali,2024,llin,5"], ""),
        ([f"{KEYS},Bales sent", "Mali,2024,llin,5"], OWN + 'columns.quantity = "Bales sent"'),
        (["Nets delivered (in bales)", f"{KEYS},quantity", "Mali,2024,llin,5"], ""),
        ([f"{KEYS},quantity,Conditionnement", "Mali,2024,llin,5,Ballot"], ""),
        ([f"{KEYS},quantity,Details", "Mali,2024,llin,5,Bale of 40 nets"], ""),
        ([f"{KEYS},quantity,Nets per bale", "Mali,2024,llin,5,40"], ""),
        (["country,product,Packaging,2023,2024", "Mali,llin,Bale of 40,5,6"], ""),
    ],
)
def test_any_heading_or_column_that_speaks_of_packs_asks_for_their_size(inputs, lines, settings):
    assert "is not a unit of llin" in inputs.settings(settings).put(FILE, *lines).refusal()


@pytest.mark.parametrize(
    ("heading", "cell"),
    [("Service package", "Basic"), ("Address", "Box 12"), ("Sent to", "PO Box 12"), ("Pack price", "3")],
)
def test_a_column_that_only_sounds_like_packs_asks_nothing(inputs, heading, cell):
    assert inputs.put(FILE, f"{KEYS},quantity,{heading}", f"Mali,2024,llin,5,{cell}").column("units") == [5]


def test_a_described_pack_multiplies_only_once_the_quantities_are_said_to_count_it(inputs):
    inputs.put(FILE, f"{KEYS},quantity,Packaging", "Mali,2024,llin,5,bale")
    sizes = "[packs.llin]\nbale = 40\n"
    assert 'columns.unit = "Packaging"' in inputs.settings(sizes).refusal()
    assert inputs.settings(sizes + OWN + 'columns.unit = "Packaging"').column("units") == [200]
    assert inputs.settings(sizes + OWN + 'ignore_columns = ["Packaging"]').column("units") == [5]


def test_a_heading_of_packs_takes_the_rows_pack_size_whatever_its_unit(inputs):
    assert inputs.put(FILE, f"{KEYS},packs,unit,pack size", "Mali,2024,llin,5,net,40").column("units") == [
        200
    ]


def test_other_words_for_a_products_own_unit(inputs):
    inputs.put(
        FILE, f"{KEYS},quantity,unit", "Mali,2024,male_condom,5,pcs", "Mali,2024,malaria_act,6,traitements"
    )
    assert inputs.column("units") == [5, 6]
    assert (
        "not a unit of malaria_act"
        in inputs.put(FILE, f"{KEYS},quantity,unit", "Mali,2024,malaria_act,6,pcs").refusal()
    )


def test_other_headings_are_used_where_they_can_mean_one_thing(inputs):
    header = (
        "Country,Item Description,Order date,Actual delivery date,Qty dispensed,Qty received,Total cost (USD)"
    )
    inputs.put(FILE, header, "Mali,llin,2023-12-01,2024-02-01,5,9,$12.50")
    assert inputs.rows("iso3", "year", "units", "cost") == [("MLI", 2024, 5, 12.5)]
    assert '"Qty dispensed", which was read as the quantity' in inputs.notes()
    inputs.settings('[project]\ncurrency = "EUR"')
    assert inputs.rows("cost", "currency", "foreign_cost") == [(None, "USD", 12.5)]


def test_a_heading_that_could_mean_something_else_is_asked_about_with_the_names(inputs):
    message = inputs.put(
        FILE, "country,Order date,product,Quantity ordered", "Mali,2024-02-01,Pills,5"
    ).refusal()
    for words in ('columns.period = "Order date"', 'columns.quantity = "Quantity ordered"', '"Pills"'):
        assert words in message


def test_a_sheet_with_other_headings_is_left_alone_beside_a_usual_one(inputs):
    orders = [["Country", "Order date", "Item code", "Quantity ordered"], ["Mali", 2024, "llin", 9]]
    inputs.workbook(
        "distribution/a.xlsx", A=[[*KEYS.split(","), "quantity"], ["Mali", 2024, "llin", 5]], B=orders
    )
    assert inputs.column("units") == [5]
