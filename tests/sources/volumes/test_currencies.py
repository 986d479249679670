import pytest

FILE = "distribution/volumes.csv"
START = "Country,Year,Product,Qty dispensed"


@pytest.mark.parametrize(
    ("headings", "cells", "settings", "expected"),
    [
        ("Cost,Currency", "3,usd", "", (3, None, None)),
        ("Cost,Currency", "3,$", "", (None, "$", 3)),
        ("Cost,Currency", ",UGX", "", (None, None, None)),
        ("Cost,Currency", "3,FCFA", '[project]\ncurrency = "FCFA"', (3, None, None)),
        ("Cost (UGX)", "3", "", (None, "UGX", 3)),
        ("Cost (USD),Currency", "3,UGX", "", (None, "UGX or USD", 3)),
        ("Cost (FCFA)", "3", "", (None, "FCFA", 3)),
        ("Cost (FCFA)", "3", f'[files."{FILE}"]\ncurrency = "XOF"', (None, "XOF", 3)),
        ("Spent (RWF)", "3", f'[files."{FILE}"]\ncolumns.cost = "Spent (RWF)"', (None, "RWF", 3)),
        ("COP budget", "3", f'[files."{FILE}"]\ncolumns.cost = "COP budget"', (3, None, None)),
    ],
)
def test_a_cost_is_in_the_currency_of_its_row_or_file_or_heading(inputs, headings, cells, settings, expected):
    inputs.settings(settings).put(FILE, f"{START},{headings}", f"Mali,2024,llin,5,{cells}")
    assert inputs.rows("cost", "currency", "foreign_cost") == [expected]


def test_a_foreign_cost_is_not_taken_for_dollars_by_the_check_on_prices_or_the_account(inputs):
    rows = ("Uganda,2024,llin,100,900000,UGX", "Kenya,2024,llin,100,250,USD", "Total,,,200,900250,")
    reading = inputs.put(FILE, f"{START},Cost,Currency", *rows).read()
    assert reading.amounts["cost_doubt"].count() == 0 and reading.files["cost_read"].item() == 250
    assert "has costs in UGX, which were not checked" in inputs.notes()
