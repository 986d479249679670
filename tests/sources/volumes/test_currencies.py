import pytest

from averted.schema.tables import TABLES
from averted.schema.validation import validate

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


@pytest.mark.parametrize(
    ("heading", "own", "currency"),
    [
        *(("Cost (€)", "USD", "EUR"), ("Coût en euros", "USD", "EUR"), ("Cost (Naira)", "USD", "NGN")),
        *(("RWF cost", "USD", "RWF"), ("Cost (RWF) 2022", "USD", "RWF"), ("Cost (US$)", "EUR", "USD")),
        *(("Cost ($)", "EUR", "$"), ("Cost (£)", "USD", "£"), ("Cost (KSh)", "USD", "KSh")),
        *(("Cost in shillings", "USD", "shillings"), ("Cost (local currency)", "USD", "currency")),
        *(("Cost ($)", "USD", None), ("Cost in dollars", "USD", None), ("Cost in shillings", "UGX", None)),
        *(("Coût (FCFA)", "XOF", None), ("Coût (F CFA)", "FCFA", None), ("Cost (£)", "GBP", None)),
    ],
)
def test_a_sign_or_a_word_in_a_heading_is_the_projects_currency_only_if_it_can_be(
    inputs, heading, own, currency
):
    inputs.settings(f'[project]\ncurrency = "{own}"\n[files."{FILE}"]\ncolumns.cost = "{heading}"')
    assert inputs.put(FILE, f"{START},{heading}", "Mali,2024,llin,5,9").column("currency") == [currency]


def test_costs_in_thousands_are_refused(inputs):
    inputs.settings(f'[files."{FILE}"]\ncolumns.cost = "Cost (UGX 000s)"')
    assert "costs are scaled" in inputs.put(FILE, f"{START},Cost (UGX 000s)", "Mali,2024,llin,5,9").refusal()


def test_a_return_may_be_in_another_currency_than_its_delivery(inputs):
    inputs.settings(f'[files."{FILE}"]\nreturns = true')
    inputs.put(
        FILE, f"{START},Cost,Currency", "Uganda,2024,llin,100,250,USD", "Uganda,2024,llin,-1,-9000,UGX"
    )
    assert inputs.rows("cost", "foreign_cost") == [(250, None), (None, -9000)]
    assert validate(TABLES["source.distribution"], inputs.read().tables["source.distribution"]) is None


def test_a_foreign_cost_is_not_taken_for_dollars_by_the_check_on_prices_or_the_account(inputs):
    rows = ("Uganda,2024,llin,100,900000,UGX", "Kenya,2024,llin,100,250,USD", "Total,,,200,900250,")
    reading = inputs.put(FILE, f"{START},Cost,Currency", *rows).read()
    assert reading.amounts["cost_doubt"].count() == 0 and reading.files["cost_read"].item() == 250
    assert "has costs in UGX, which were not checked" in inputs.notes()
