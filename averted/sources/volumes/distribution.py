"""What programmes distributed: long tables, periods or products across the columns, and DHIS2 exports."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import dropwhile

import polars as pl

from averted.errors import did_you_mean
from averted.project.settings.reading import file_setting, quoted
from averted.reference.places import find_country
from averted.reference.spelling import is_total, normalise
from averted.sources.extraction.extract import Extract, map_distinct
from averted.sources.extraction.layout import Header, Layout
from averted.sources.extraction.months import month_number
from averted.sources.extraction.numbers import whole_number
from averted.sources.files.sheet import cell_name

from .double_counting import (
    refuse_nested_units,
    refuse_totals_without_parts,
    without_named_totals,
    without_totals,
)
from .names import (
    COUNTRY_LABELS,
    PRODUCT_LABELS,
    YEAR_LABELS,
    declared_places,
    named_country,
    product_names,
    report_other_columns,
    with_countries,
    with_products,
)
from .periods import Calendar, Period, PeriodError, calendar_for, parse_period
from .quantities import read_quantities

_LABELS = ("programme", "place", "product", "period", "year", "month", "unit")
_FIGURE = r"^\d[\d\s.,]*$"
_PART_OF_YEAR = re.compile(r"[qths][1-4]|(quarter|trimestre)[1-4]")
_DHIS2_DETAILS = re.compile(r"(period|organisationunit|data)(name|code|description)|orgunitlevel\d+")


def _read_long(extract: Extract) -> pl.DataFrame:
    rows = _rows(extract)
    report_other_columns(extract, list(extract.header.others.values()))
    return _finish(extract, rows, list(extract.header.others))


def _read_dhis2(extract: Extract) -> pl.DataFrame:
    rows = _rows(extract)
    deleted = pl.col("deleted").str.to_lowercase() == "true"
    rows = extract.set_aside(rows, deleted, "is marked as deleted")
    rows = extract.set_aside(rows, pl.col("quantity").is_null(), "has no quantity")
    # The other columns say who entered a value and when. They are left unread, since they identify people.
    return _finish(extract, rows, ["category", "attribute"])


def _read_periods_across(extract: Extract) -> pl.DataFrame:
    rows, others = _rows(extract), _unignored(extract)
    periods = {name: label for name, label in _period_columns(extract.header).items() if name in others}
    totals = {name: label for name, label in others.items() if is_total(label)}
    details = {name: label for name, label in others.items() if name not in periods | totals}
    advice = "Head it with its period alone, such as 2024, 2024-Q1 or Jan 2024"
    _refuse_unread_figures(extract, rows, details, "a period", lambda label: advice)
    if extract.has("year") and all(map(_is_part_of_year, periods.values())):
        across = "month"
    else:
        across, rows = "period", rows.with_columns(year=pl.lit(None, pl.String))
    return _finish(extract, _stacked(extract, rows, periods | totals, across), list(details))


def _read_products_across(extract: Extract) -> pl.DataFrame:
    rows, others, names = _rows(extract), _unignored(extract), product_names(extract.context)
    products = {name: label for name, label in others.items() if normalise(label) in names or is_total(label)}
    details = {name: label for name, label in others.items() if name not in products}

    def advice(label: str) -> str:
        near = did_you_mean(label, [*extract.context.units, "quantity"])
        return f'{near}Rename it, put {quoted(label)} = "malaria_act" (or its product) under [product_names]'

    _refuse_unread_figures(extract, rows, details, 'a product or "quantity"', advice)
    return _finish(extract, _stacked(extract, rows, products, "product"), list(details))


def _unignored(extract: Extract) -> dict[str, str]:
    """The labels of the columns that might hold quantities."""
    ignored = set(map(normalise, extract.options.ignore_columns))
    return {
        name: label
        for name, label in extract.header.others.items()
        if normalise(label) not in ignored and not _DHIS2_DETAILS.fullmatch(normalise(label))
    }


def _refuse_unread_figures(
    extract: Extract, rows: pl.DataFrame, columns: dict[str, str], kind: str, advice: Callable[[str], str]
) -> None:
    """A column of figures that is not read may be a mistake, so the user must list it in ignore_columns."""
    figures = [label for name, label in columns.items() if rows[name].str.contains(_FIGURE).any()]
    extract.refuse(
        _header_cells(extract, figures),
        pl.lit(True),
        "label",
        f"heads figures, but is not {kind}.",
        lambda label: (
            f"{advice(label)}, or {file_setting(extract.file, f'ignore_columns = [{quoted(label)}]')}."
        ),
    )
    report_other_columns(extract, list(columns.values()))


def _refuse_unheaded_figures(extract: Extract, rows: pl.DataFrame, read: dict[str, str]) -> None:
    """Row numbers to the left of the quantities are harmless; figures among or after them are not."""
    names = map(cell_name, range(len(extract.header.labels)))
    for name, label in dropwhile(
        lambda cell: cell[0] not in read, zip(names, extract.header.labels, strict=True)
    ):
        if not label:
            what, remedy = "is in a column without a heading.", 'Head the column; "Total" sets it aside.'
            extract.refuse(rows, pl.col(name).str.contains(_FIGURE), name, what, remedy)


def _header_cells(extract: Extract, labels: Iterable[str]) -> pl.DataFrame:
    return pl.DataFrame({"label": list(labels)}, {"label": pl.String}).with_columns(row=extract.header.row)


def _stacked(extract: Extract, rows: pl.DataFrame, columns: dict[str, str], across: str) -> pl.DataFrame:
    if not columns:
        raise extract.error('has no column "quantity".', "Add it.", extract.header.row)
    labels, remedy = (
        _header_cells(extract, columns.values()),
        "Keep one of them, or list the figures in rows.",
    )
    repeated = pl.col("label").is_duplicated() & ~pl.col("label").is_in(
        list(filter(is_total, columns.values()))
    )
    extract.refuse(labels, repeated, "label", "heads more than one column.", remedy)
    _refuse_unheaded_figures(extract, rows, columns)
    if extract.has("cost"):
        remedy = "List the figures in rows, each with its own cost, or remove the column."
        raise extract.error(
            "has one cost for several quantities.", remedy, extract.header.row, extract.header.label("cost")
        )
    totals = [name for name, label in columns.items() if is_total(label)]
    blank = pl.all_horizontal(True, *(pl.col(name).is_null() for name in columns if name not in totals))
    for name in totals:
        what, remedy = (
            "is a total, but its row has no other figure.",
            "List it in a row, with its own period and product.",
        )
        extract.refuse(rows, blank & pl.col(name).str.contains("[1-9]"), name, what, remedy)
    parts = (
        rows.with_columns(pl.lit(label).alias(across), quantity=name).drop(columns)
        for name, label in columns.items()
    )
    return extract.set_aside(extract.stack(rows, parts), pl.col("quantity").is_null(), "has no quantity")


def _rows(extract: Extract) -> pl.DataFrame:
    rows = extract.rows()
    for name in filter(extract.has, _LABELS):
        rows = _filled_down(extract, rows, name)
    refuse_nested_units(extract, rows)
    return rows


def _filled_down(extract: Extract, rows: pl.DataFrame, name: str) -> pl.DataFrame:
    """A label holds for all the cells that it is merged with, or down to the next if the settings say so."""
    position = extract.header.positions[name]
    spans = sorted((first, last) for column, first, last in extract.sheet.merged if column == position)
    if extract.options.fill_down and name != "unit":
        return rows.with_columns(pl.col(name).forward_fill())
    if not spans:
        return rows
    cells = pl.concat(extract.sheet.blocks()).select("row", label=cell_name(position))
    merged = (
        pl.DataFrame(spans, {"row": pl.Int32, "last": pl.Int32}, orient="row")
        .join(cells, on="row")
        .sort("row")
    )
    label = pl.when(pl.col("row") <= pl.col("last")).then("label")
    return rows.join_asof(merged, on="row").with_columns(pl.coalesce(name, label)).drop("last", "label")


def _finish(extract: Extract, rows: pl.DataFrame, details: list[str]) -> pl.DataFrame:
    """From labels and quantities as text to the rows of source.distribution."""
    rows = _with_defaults(extract, _by_known_name(extract, rows))
    counted = without_named_totals(extract, rows)
    counted = _with_periods(extract, _with_places(extract, with_products(extract, counted)))
    refuse_totals_without_parts(extract, rows, counted)
    rows = without_totals(extract, read_quantities(extract, counted), details)
    columns = ("programme", "place", "iso3", "period", "year", "product", "units", "cost", "is_return", "row")
    return rows.select(*columns, "start", "end", "part", additive=pl.lit(extract.options.additive))


def _by_known_name(extract: Extract, rows: pl.DataFrame) -> pl.DataFrame:
    """DHIS2 gives an id, a name or both. The id counts if the settings know it."""
    for name, known in (
        ("place", declared_places(extract.context)),
        ("product", product_names(extract.context)),
    ):
        if extract.has(f"{name}_id"):
            mapped = map_distinct(rows[f"{name}_id"], normalise).is_in(list(known))
            rows = rows.with_columns(
                pl.coalesce(pl.when(mapped).then(f"{name}_id"), name, f"{name}_id").alias(name)
            )
    return rows


def _with_defaults(extract: Extract, rows: pl.DataFrame) -> pl.DataFrame:
    """Fills in what the settings say of a whole file, and joins a year to its month or quarter."""
    options = extract.options
    month, year, period = pl.col("month"), pl.col("year"), pl.col("period")
    if extract.has("quarter"):
        quarter = pl.col("quarter").str.replace(r"^([1-4])$", "Q${1}")
        rows = rows.with_columns(month=pl.coalesce(month, quarter))
    if extract.has("year") and rows["period"].null_count() < rows.height:
        partial = map_distinct(rows["period"], _is_part_of_year, pl.Boolean())
        rows = rows.with_columns(
            month=pl.when(partial).then(period).otherwise(month), period=pl.when(~partial).then(period)
        )
    dated = month.str.contains(r"\d{4}") | year.is_null()
    rows = rows.with_columns(period=pl.coalesce(period, pl.when(dated).then(month), month + " " + year, year))

    programme = options.programme or extract.context.settings.project.name
    if rows["programme"].count():
        reason = f"names no programme, and was given to {programme}"
        extract.note("adjusted", reason, rows.filter(pl.col("programme").is_null()))
    defaults = {"programme": programme, "place": options.country, "product": options.product}
    defaults |= {"period": str(options.period or "") or None, "unit": options.unit}
    rows = rows.with_columns(
        pl.col(name).fill_null(pl.lit(value, pl.String)) for name, value in defaults.items()
    )

    for name, label in (("place", "country"), ("product", "product"), ("period", "period")):
        if rows.height and rows[name].null_count() == rows.height and not extract.has(name):
            declare = file_setting(extract.file, f'{label} = "..."')
            raise extract.error(
                f'has no column "{label}".',
                f"Add it or, if all rows share one, {declare}.",
                extract.header.row,
            )
        declare = file_setting(extract.file, "fill_down = true")
        remedy = f"Fill it in. If a blank means the same as above, {declare}."
        extract.refuse(rows, pl.col(name).is_null(), name, f"names no {label}.", remedy)
    return rows


def _with_places(extract: Extract, rows: pl.DataFrame) -> pl.DataFrame:
    """Adds `iso3`, and `part`: the normalised name of a place that is less than its whole country."""
    within = pl.lit(find_country(extract.options.country or ""), pl.String)
    rows = with_countries(extract, rows, pl.coalesce(within, map_distinct(rows["top_level"], find_country)))
    whole = (
        pl.col("iso3").eq_missing(map_distinct(rows["place"], named_country)) & pl.col("iso3").is_not_null()
    )
    return rows.with_columns(part=pl.when(~whole).then(map_distinct(rows["place"], normalise)))


def _with_periods(extract: Extract, rows: pl.DataFrame) -> pl.DataFrame:
    labels = rows["period"].unique(maintain_order=True).to_list()
    calendar = calendar_for(labels, extract.options)
    periods: dict[str, Period] = {}
    faults: dict[str, PeriodError] = {}
    for label in labels:
        try:
            periods[label] = parse_period(label, calendar)
        except PeriodError as fault:
            faults[label] = fault

    def remedy(label: str) -> str:
        if setting := faults[label].setting:
            return f"To say which, {file_setting(extract.file, setting)}."
        return "Write a year, a quarter, a month or a date, such as 2024, 2024-Q1, 2024-03 or 2024-03-15."

    extract.refuse(
        rows, pl.col("period").is_in(list(faults)), "period", lambda label: str(faults[label]), remedy
    )
    table = pl.DataFrame(
        [(label, period.label, period.year, period.start, period.end) for label, period in periods.items()],
        {"reported": pl.String, "period": pl.String, "year": pl.Int32, "start": pl.Date, "end": pl.Date},
        orient="row",
    )
    rows = rows.with_columns(stated=map_distinct(rows["year"], whole_number, pl.Int32())).drop("year")
    rows = rows.rename({"period": "reported"}).join(table, on="reported", maintain_order="left")
    elsewhere = ~pl.col("stated").is_between(pl.col("start").dt.year(), pl.col("end").dt.year())
    advice = "Correct one of them, or remove the column that does not say when the units were distributed."
    extract.refuse(rows, elsewhere, "reported", "is not in the year that its row gives.", advice)
    crossing = rows.filter(pl.col("start").dt.year() != pl.col("end").dt.year())
    extract.note(
        "adjusted", "crosses a year end, and is booked in the year that holds most of it", crossing, "period"
    )
    return rows


def _is_part_of_year(label: str) -> bool:
    return bool(month_number(label) or _PART_OF_YEAR.fullmatch(normalise(label)))


def _period_columns(header: Header) -> dict[str, str]:
    """The columns headed by a period, or by a month or quarter under a year that spans several."""
    years = header.headings(header.above[-1] if header.above else [])
    columns = {}
    for name, label in header.others.items():
        if _is_part_of_year(label):
            columns[name] = f"{label} {years[name]}" if _is_period(years[name]) else label
        elif _is_period(label):
            columns[name] = label
    return columns


def _is_period(label: str) -> bool:
    try:
        parse_period(label, Calendar())
    except PeriodError as fault:
        return fault.setting is not None
    return True


_COLUMNS = {
    "programme": "programme|program|programa|programme name|program name",
    "place": f"{COUNTRY_LABELS}|organisationunitname|ouname",
    "place_id": "organisationunitid|orgunit|organisation unit|ou",
    "top_level": "orgunitlevel1",
    "product": f"{PRODUCT_LABELS}|dataname|dxname",
    "product_id": "dataelement|dataid|dx",
    "period": "period|periodid|période|periodo|pe|reporting period|date|fecha|data",
    "year": YEAR_LABELS,
    "month": "month|mois|mes",
    "quarter": "quarter|trimestre",
    "quantity": "quantity|quantité|cantidad|quantidade|qty|quantity distributed|units distributed|packs"
    "|number of packs|units",
    "unit": "unit|unité|unidad|unidade|units|unit of measure|uom",
    "pack_size": "pack size|units per pack",
    "cost": "cost|total cost|costs|coût|costo|coste|custo",
    "currency": "currency|devise|moneda|moeda",
}
_DHIS2 = _COLUMNS | {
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
    return Layout(name, "source.distribution", read, _COLUMNS, required, fits, loose=True)


def _has_periods_across(header: Header) -> bool:
    return bool(_period_columns(header)) and "quantity" not in header.positions


_LAYOUTS = (
    Layout(
        "Distribution", "source.distribution", _read_long, _COLUMNS, (_PLACE, _PERIOD, "product", "quantity")
    ),
    Layout("DHIS2", "source.distribution", _read_dhis2, _DHIS2, ("product_id", "quantity")),
    Layout(
        "Distribution, periods across",
        "source.distribution",
        _read_periods_across,
        _COLUMNS,
        ("product|product_id",),
        _has_periods_across,
    ),
    _layout("Distribution, periods across", _read_periods_across, (_PLACE,), _has_periods_across),
    _layout("Distribution", _read_long, (f"{_PLACE}|product|{_PERIOD}", "quantity")),
    _layout(
        "Distribution, products across",
        _read_products_across,
        (f"{_PLACE}|{_PERIOD}",),
        lambda header: bool(header.others) and "product" not in header.positions,
    ),
)
LAYOUTS = tuple(replace(layout, try_last=True) for layout in _LAYOUTS)
