"""The Excel template for distribution data."""

from collections.abc import Mapping
from pathlib import Path

import xlsxwriter
from xlsxwriter.utility import xl_range_abs

from averted.reference.places import country_rows
from averted.sources.files.workbook import TEMPLATE_LISTS

_ROWS = 10_000
_COLUMNS = {
    "programme": "Optional. Left blank, it is the project's name.",
    "country": "Pick a country. Any other place needs a line under [places] in averted.toml.",
    "period": "A year, quarter, month or date: 2024, 2024-Q1, 2024-03 or 2024-03-15.",
    "product": "Pick a product. The second sheet gives the unit that each is counted in.",
    "quantity": "A number, 0 or more. Enter no totals or subtotals.",
    "unit": "Optional. Left blank, it is the product's own unit. For a pack, say what it holds: box of 100 condoms.",
    "cost": "Optional. The cost of the whole row, in the project's currency. For others, add a column named currency.",
}


def write_template(path: Path, products: Mapping[str, str]) -> None:
    """A sheet to fill in, with drop-down lists. `products` gives each product's unit."""
    choices = {
        "country": sorted(row["name"] for row in country_rows()),
        "product": list(products),
        "unit": sorted(set(products.values())),
    }
    path.parent.mkdir(parents=True, exist_ok=True)
    with xlsxwriter.Workbook(path, {"strings_to_formulas": False, "strings_to_urls": False}) as workbook:
        sheet, lists = workbook.add_worksheet("Distribution"), workbook.add_worksheet(TEMPLATE_LISTS)
        bold = workbook.add_format({"bold": True, "bottom": 1})
        # As text, a period such as 2024-03 is not turned into the first day of its month.
        formats = {"period": "@", "quantity": "#,##0", "cost": "#,##0.00"}

        lists.write_row(0, 0, ["Countries", "Products", "Units"], bold)
        for column, values in enumerate(choices.values()):
            lists.write_column(1, column, values)
        lists.write_column(
            0, 4, ["Each product's own unit", *(f"{p}: {unit}" for p, unit in products.items())]
        )
        lists.set_column(0, 4, 32)

        for column, (name, advice) in enumerate(_COLUMNS.items()):
            sheet.write(0, column, name, bold)
            sheet.set_column(
                column, column, 22, workbook.add_format({"num_format": formats.get(name, "General")})
            )
            rule: dict[str, object] = {"validate": "any"}
            if name in choices:
                at = list(choices).index(name)
                source = f"='{TEMPLATE_LISTS}'!{xl_range_abs(1, at, len(choices[name]), at)}"
                rule = {"validate": "list", "source": source, "error_type": "warning"}
            elif name in ("quantity", "cost"):
                rule = {"validate": "decimal", "criteria": ">=", "value": 0, "error_type": "warning"}
            sheet.data_validation(
                1, column, _ROWS, column, rule | {"input_title": name, "input_message": advice}
            )
        sheet.freeze_panes(1, 0)
