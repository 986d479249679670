"""What programmes distributed: long tables, periods or products across the columns, and DHIS2 exports."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from itertools import dropwhile

import polars as pl

from averted.language.messages import message, stored
from averted.project.folder import INPUT_ROOTS
from averted.project.settings.reading import file_setting, quoted
from averted.reference.spelling import is_total, normalise
from averted.sources.amounts.recognition import products_named
from averted.sources.extraction.extract import Extract
from averted.sources.extraction.layout import Header, Layout
from averted.sources.files.sheet import cell_name
from averted.sources.names.meanings import Names
from averted.sources.periods.dating import is_part_of_year, looks_like_period
from averted.sources.volumes.double_counting.overlaps import refuse_nested_units, refuse_repeated_keys
from averted.sources.volumes.double_counting.totals import total_labels, with_totals_marked

from .account import account_for_columns, figures_in_sheet
from .deliveries import deliveries
from .headings import (
    COLUMNS,
    FIGURE,
    STANDS_FOR,
    can_be_guessed,
    candidates,
    columns_setting,
    guess_columns,
    other_movements,
    refuse_farther_movement,
    unignored,
    use_column,
)
from .kept_columns import kept_columns
from .merged_cells import MergedFigures, filled_down, merged_figures, with_merged_labels
from .movements import OTHER_MOVEMENT
from .quantities import NO_QUANTITY

_LABELS = ("programme", "place", "product", "period", "year", "month", "quarter")
_DHIS2_DETAILS = re.compile(r"(period|organisationunit|data)(name|code|description)|orgunitlevel\d+")


def _read_long(extract: Extract) -> pl.DataFrame:
    chosen = [
        cell for cell, movement in other_movements(extract).items() if movement == extract.options.movement
    ]
    if len(chosen) == 1 and "quantity" not in extract.options.columns:
        use_column(extract, "quantity", chosen[0])
    guess_columns(extract, tuple(STANDS_FOR))
    if not extract.has("quantity"):
        raise extract.error('has no column "quantity".', "Add it.", extract.header.row)
    names, details = Names(extract.context), list(extract.header.others)
    return deliveries(extract, names, _long_rows(extract, names, details), details, details)


def _read_dhis2(extract: Extract) -> pl.DataFrame:
    names = Names(extract.context)
    rows = _long_rows(extract, names, [])
    rows = extract.set_aside(
        rows, pl.col("deleted").str.to_lowercase() == "true", message("is marked as deleted")
    )
    rows = extract.set_aside(rows, pl.col("quantity").is_null(), NO_QUANTITY)
    refuse_repeated_keys(extract, rows)
    # The other columns say who entered a value and when. They are left unread, since they identify people.
    return deliveries(extract, names, rows, ["category", "attribute"])


def _read_periods_across(extract: Extract) -> pl.DataFrame:
    guess_columns(extract, ("place", "product"))
    names, rows, others = Names(extract.context), _rows(extract), _unread(extract)
    kept = kept_columns(extract).values()
    periods = {name: label for name, label in _period_columns(extract.header).items() if name in others}
    totals = {name: label for name, label in others.items() if is_total(label)}
    details = [name for name in others if name not in periods | totals]
    advice = "Head it with its period alone, such as 2024, 2024-Q1 or Jan 2024"
    extract.refuse(
        _header_cells(
            extract, (others[name] for name in details if name not in kept and _holds_figures(rows, name))
        ),
        pl.lit(True),
        "label",
        "heads figures, but is not a period.",
        lambda label: f"{advice}, or {file_setting(extract.file, f'ignore_columns = [{quoted(label)}]')}.",
    )
    across = "month" if extract.has("year") and all(map(is_part_of_year, periods.values())) else "period"
    rows = _stacked(extract, names, rows, periods | totals, across, details)
    rows = rows if across == "month" else rows.with_columns(year=pl.lit(None, pl.String))
    return deliveries(extract, names, rows, details, details)


def _read_products_across(extract: Extract) -> pl.DataFrame:
    """Every column of figures is taken for a product, so that one which is not known is asked about."""
    guess_columns(extract, ("place", "period"))
    names, rows, others = Names(extract.context), _rows(extract), _unread(extract)
    products = {
        name: label
        for name, label in others.items()
        if name not in kept_columns(extract).values()
        and (names.given_product(label) or is_total(label) or _holds_figures(rows, name))
    }
    if (
        not any(map(names.recognised_product, products.values()))
        and extract.file.split("/")[0] not in INPUT_ROOTS
    ):
        remedy = "If its columns are products that you distributed, put it in inputs/distribution/."
        raise extract.error("is in no layout that Averted knows.", remedy, extract.header.row)
    if _has_no_products(extract, names, products):
        return _read_long(extract)
    details = [name for name in others if name not in products]
    return deliveries(
        extract, names, _stacked(extract, names, rows, products, "product", details), details, details
    )


def _has_no_products(extract: Extract, names: Names, figures: Mapping[str, str]) -> bool:
    """Whether no column of figures is a product, and one looks like the quantities of a long table, as "Result" does."""
    is_product = (names.product(label) or products_named(label, names.units) for label in figures.values())
    return not any(is_product) and bool(figures.keys() & candidates(extract.header, "quantity")[0])


def _rows(extract: Extract) -> pl.DataFrame:
    """The sheet is parsed once, although the account of its figures goes through it again."""
    blocks = list(extract.sheet.blocks())
    extract.sheet = replace(extract.sheet, blocks=lambda: iter(blocks))
    return extract.rows()


def _long_rows(extract: Extract, names: Names, details: list[str]) -> pl.DataFrame:
    rows = _labelled(extract, names, _rows(extract), details)
    quantity, cost = (
        cell_name(extract.header.positions[n]) if extract.has(n) else None for n in ("quantity", "cost")
    )
    assert quantity
    columns = {quantity: "quantity"} | ({cost: "cost"} if cost else {})
    merged = merged_figures(extract, rows, columns)
    rows = merged.filled(rows, columns).with_columns(cell=pl.lit(quantity))
    rows = _with_amounts(extract, rows, [quantity], cost or _unread_cost(extract), merged)
    others = other_movements(extract) if details else {}
    others = {cell: movement for cell, movement in others.items() if _holds_figures(rows, cell)}
    refuse_farther_movement(extract, others)
    if details and not extract.was_read_before:
        account_for_columns(extract, dict.fromkeys(others, OTHER_MOVEMENT))
    return rows


def _unread_cost(extract: Extract) -> str | None:
    """A column that looks like costs is not read unless the settings name it, but its figures are accounted for."""
    cells = [cell for cell in candidates(extract.header, "cost")[0] if cell in unignored(extract)]
    if not cells:
        return None
    label = extract.header.others[cells[0]]
    remedy = columns_setting(extract, "cost", label)
    extract.unread_cost = stored(
        'is in the column "{label}", which is not read. To read it, {words}', label=label, words=remedy
    )
    return cells[0]


def _stacked(
    extract: Extract,
    names: Names,
    rows: pl.DataFrame,
    columns: Mapping[str, str],
    across: str,
    details: list[str],
) -> pl.DataFrame:
    """One row for each figure of a wide table. `across` is what the headings of its `columns` give."""
    if not columns:
        raise extract.error('has no column "quantity".', "Add it.", extract.header.row)
    totals = total_labels(names, across, list(columns.values()))
    repeated = pl.col("label").is_duplicated() & ~pl.col("label").is_in(totals)
    remedy = "Keep one of them, or list the figures in rows."
    extract.refuse(
        _header_cells(extract, columns.values()), repeated, "label", "heads more than one column.", remedy
    )
    _refuse_unheaded_figures(extract, rows, columns)
    if extract.has("cost"):
        remedy = "List the figures in rows, each with its own cost, or remove the column."
        raise extract.error(
            "has one cost for several quantities.", remedy, extract.header.row, extract.header.label("cost")
        )

    cells = {cell: cell for cell in sorted(columns, key=lambda cell: int(cell[1:]))}
    rows = _labelled(extract, names, rows, details)
    merged = merged_figures(extract, rows, cells)
    rows = merged.filled(rows, cells)
    parts = (
        rows.with_columns(
            pl.lit(columns[cell]).alias(across),
            quantity=cell,
            cell=pl.lit(cell),
            is_total=pl.col("is_total") | pl.lit(columns[cell] in totals),
        ).drop(cells)
        for cell in cells
    )
    rows = extract.set_aside(extract.stack(rows, parts), pl.col("quantity").is_null(), NO_QUANTITY)
    return _with_amounts(extract, rows, list(cells), None, merged)


def _labelled(extract: Extract, names: Names, rows: pl.DataFrame, details: list[str]) -> pl.DataFrame:
    """Gives every row the labels that the file gives only once, and marks the totals."""
    labels = list(filter(extract.has, _LABELS))
    further = filter(extract.has, ("place_id", "product_id", "unit", "pack_size", "currency"))
    rows = _by_known_name(extract, names, with_merged_labels(extract, rows, [*labels, *further, *details]))
    unheaded = [cell_name(position) for position, label in enumerate(extract.header.labels) if not label]
    rows = with_totals_marked(extract, names, rows, [*details, *unheaded, *filter(extract.has, ["unit"])])
    kept = [cell for cell in kept_columns(extract).values() if cell in details]
    rows = filled_down(rows, [*labels, *kept]) if extract.options.fill_down else rows
    refuse_nested_units(extract, rows.filter(~pl.col("is_total")))
    return rows


def _by_known_name(extract: Extract, names: Names, rows: pl.DataFrame) -> pl.DataFrame:
    """DHIS2 gives an id, a name or both. The id counts if the user has given it a meaning."""
    for name, meaning in (("place", names.places.exact), ("product", names.given_product)):
        if extract.has(ids := f"{name}_id"):
            mapped = pl.col(ids).is_in(list(filter(meaning, rows[ids].drop_nulls().unique())))
            rows = rows.with_columns(pl.coalesce(pl.when(mapped).then(ids), name, ids).alias(name))
    return rows


def _with_amounts(
    extract: Extract, rows: pl.DataFrame, quantities: list[str], cost: str | None, merged: MergedFigures
) -> pl.DataFrame:
    """Adds `amount`: the quantity as a number where it is one, for what must be done before quantities are checked."""
    extract.figures = figures_in_sheet(extract, quantities, cost, merged)
    rows = rows.join(
        extract.figures.select("row", "cell", "amount", "cost_amount"),
        on=["row", "cell"],
        how="left",
        maintain_order="left",
    )
    return merged.with_groups(rows, cost)


def _unread(extract: Extract) -> dict[str, str]:
    """The labels of the columns that might hold quantities."""
    return {
        name: label
        for name, label in unignored(extract).items()
        if not _DHIS2_DETAILS.fullmatch(normalise(label))
    }


def _holds_figures(rows: pl.DataFrame, column: str) -> bool:
    return bool(rows[column].str.contains(FIGURE).any())


def _refuse_unheaded_figures(extract: Extract, rows: pl.DataFrame, read: Mapping[str, str]) -> None:
    """Row numbers to the left of the quantities are harmless; figures among or after them are not."""
    names = map(cell_name, range(len(extract.header.labels)))
    for name, label in dropwhile(
        lambda cell: cell[0] not in read, zip(names, extract.header.labels, strict=True)
    ):
        if not label:
            what, remedy = "is in a column without a heading.", "Head the column, or remove it."
            extract.refuse(rows, pl.col(name).str.contains(FIGURE), name, what, remedy)


def _header_cells(extract: Extract, labels: Iterable[str]) -> pl.DataFrame:
    return pl.DataFrame({"label": list(labels)}, {"label": pl.String}).with_columns(row=extract.header.row)


def _period_columns(header: Header) -> dict[str, str]:
    """The columns headed by a period, or by a month or quarter under a year that spans several."""
    years = header.headings(header.above[-1] if header.above else [])
    columns = {}
    for name, label in header.others.items():
        if is_part_of_year(label):
            columns[name] = f"{label} {years[name]}" if looks_like_period(years[name]) else label
        elif looks_like_period(label):
            columns[name] = label
    return columns


_DHIS2 = COLUMNS | {
    "product_id": "dataelement|dataid|dx|Data",
    "period": "period|periodid|pe",
    "quantity": "value",
    "category": "categoryoptioncombo|catoptcombo|co",
    "attribute": "attributeoptioncombo|attroptcombo|ao",
    "deleted": "deleted",
}
_PLACE, _PERIOD = "place|place_id", "period|year|month|quarter"


def _layout(
    name: str,
    read: Callable[[Extract], pl.DataFrame],
    required: tuple[str, ...],
    fits: Callable[[Header], bool] = lambda header: True,
) -> Layout:
    """A loose layout: one whose other columns may come from the settings."""
    return Layout(name, "source.distribution", read, COLUMNS, required, fits, loose=True)


def _has_periods_across(header: Header) -> bool:
    return bool(_period_columns(header)) and "quantity" not in header.positions


def _has_labels_and_periods(header: Header) -> bool:
    return _has_periods_across(header) and bool(candidates(header, "product")[0])


_LAYOUTS = (
    Layout(
        "Distribution", "source.distribution", _read_long, COLUMNS, (_PLACE, _PERIOD, "product", "quantity")
    ),
    Layout("DHIS2", "source.distribution", _read_dhis2, _DHIS2, ("product_id", "quantity")),
    Layout(
        "Distribution, periods across",
        "source.distribution",
        _read_periods_across,
        COLUMNS,
        ("product|product_id",),
        _has_periods_across,
    ),
    _layout("Distribution, periods across", _read_periods_across, (_PLACE,), _has_periods_across),
    replace(
        _layout("Distribution, periods across", _read_periods_across, (), _has_labels_and_periods),
        guessed=True,
    ),
    _layout("Distribution", _read_long, (f"{_PLACE}|product|{_PERIOD}", "quantity")),
    replace(_layout("Distribution", _read_long, (), can_be_guessed), guessed=True),
    _layout(
        "Distribution, products across",
        _read_products_across,
        (f"{_PLACE}|{_PERIOD}",),
        lambda header: bool(header.others) and "product" not in header.positions,
    ),
)
LAYOUTS = tuple(replace(layout, try_last=True) for layout in _LAYOUTS)
