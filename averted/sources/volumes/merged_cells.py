"""Cells that stand for several rows: those that a workbook merges, and labels that are left blank below their first row."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import polars as pl

from averted.project.settings.reading import file_setting
from averted.sources.extraction.extract import Extract
from averted.sources.files.sheet import cell_name

_EACH = '"each"'
_CELL = {"row": pl.Int32, "cell": pl.String}


@dataclass
class MergedFigures:
    """What the merged quantities and costs of a sheet stand for."""

    copies: list[tuple[int, str, str]] = field(default_factory=list)
    """The row, cell and text of each cell that is empty in the file, and is given a figure."""
    shared: list[tuple[int, str, int]] = field(default_factory=list)
    """The row and cell of each part of a figure that is for several together, and the number of that figure."""

    def filled(self, rows: pl.DataFrame, names: Mapping[str, str]) -> pl.DataFrame:
        """`names` gives the name that each cell's column has in `rows`."""
        copies = pl.DataFrame(self.copies, _CELL | {"copy": pl.String}, orient="row")
        for (cell,), own in copies.partition_by("cell", as_dict=True).items():
            rows = rows.join(own.drop("cell"), on="row", how="left", maintain_order="left")
            rows = rows.with_columns(pl.coalesce(names[str(cell)], "copy")).drop("copy")
        return rows

    def with_groups(self, rows: pl.DataFrame, cost_cell: str | None) -> pl.DataFrame:
        """Adds `quantity_group` and `cost_group`, which are the same for the rows that share one figure."""
        shared = pl.DataFrame(self.shared, _CELL | {"quantity_group": pl.Int32}, orient="row")
        costs = shared.filter(pl.col("cell") == pl.lit(cost_cell)).select("row", cost_group="quantity_group")
        rows = rows.join(shared, on=["row", "cell"], how="left", maintain_order="left")
        return rows.join(costs, on="row", how="left", maintain_order="left")


def with_merged_labels(extract: Extract, rows: pl.DataFrame, columns: Iterable[str]) -> pl.DataFrame:
    """A label holds for all the rows that it is merged with."""
    for name in columns:
        position = extract.header.positions.get(name) if extract.has(name) else int(name[1:])
        spans = [(m.first_row, m.last_row) for m in extract.sheet.merged if m.first_column == position]
        if any(first < last for first, last in spans):
            cells = pl.concat(extract.sheet.blocks()).select("row", _label=cell_name(position or 0))
            merged = pl.DataFrame(spans, {"row": pl.Int32, "_last": pl.Int32}, orient="row").join(
                cells, on="row"
            )
            label = pl.when(pl.col("row") <= pl.col("_last")).then("_label")
            rows = rows.join_asof(merged.filter(pl.col("row") > extract.header.row).sort("row"), on="row")
            rows = rows.with_columns(pl.coalesce(name, label)).drop("_last", "_label")
    return rows


def filled_down(rows: pl.DataFrame, columns: Iterable[str]) -> pl.DataFrame:
    """A blank label means the same as above. A total neither takes the labels above it nor hands its own down."""
    total = pl.col("is_total")
    return rows.with_columns(
        pl.when(total).then(name).otherwise(pl.when(~total).then(name).forward_fill()).alias(name)
        for name in columns
    )


def merged_figures(extract: Extract, rows: pl.DataFrame, names: Mapping[str, str]) -> MergedFigures:
    """A merged figure may hold for each of its cells or for all together, and only the user knows which.

    `names` gives the name in `rows` of each column of figures.
    """
    found, unanswered = MergedFigures(), []
    place_of = {row: position for position, row in enumerate(rows["row"])} if extract.sheet.merged else {}
    for number, merge in enumerate(sorted(extract.sheet.merged)):
        columns = [
            cell for n in range(merge.first_column, merge.last_column + 1) if (cell := cell_name(n)) in names
        ]
        cells = [
            (row, cell)
            for row in range(merge.first_row, merge.last_row + 1)
            if row in place_of
            for cell in columns
        ]
        if len(cells) < 2 or (text := rows[names[cells[0][1]]][place_of[cells[0][0]]]) is None:
            continue
        is_cost = names[cells[0][1]] == "cost"
        setting = "merged_costs" if is_cost else "merged_quantities"
        answer = getattr(extract.options, setting)
        if answer == "together":
            found.shared += [(*cell, number) for cell in cells]
            found.copies += [] if is_cost else [(*cell, "0") for cell in cells[1:]]
        else:
            found.copies += [(*cell, text) for cell in cells[1:]]
            unanswered += [] if answer else [(setting, *cells[0], text, cells[-1][0])]

    for setting in dict.fromkeys(each[0] for each in unanswered):
        (_, row, cell, text, last), *more = (each for each in unanswered if each[0] == setting)
        reach = f"down to row {last}" if last > row else "with the cells beside it"
        what = f'is merged {reach} in the column "{extract.header.labels[int(cell[1:])]}"'
        remedy = (
            f"If such a figure holds for each of its cells, {file_setting(extract.file, f'{setting} = {_EACH}')}. "
            'If it is for all of them together, write "together".'
        )
        what += f", as are {len(more):,} more." if more else "."
        extract.errors.append(extract.error(what, remedy, row, text))
    return found


def with_shared_figures(extract: Extract, rows: pl.DataFrame) -> pl.DataFrame:
    """A cost for several rows together is shared out by their units. A quantity stays whole, in its first row."""
    for group, alike, kind in (
        ("quantity_group", ("programme", "product", "iso3", "year"), "quantity"),
        ("cost_group", ("product",), "cost"),
    ):
        if rows[group].count():
            mixed = pl.col(group).is_not_null() & (pl.struct(alike).n_unique().over(group) > 1)
            differ = "programmes, products, countries or years" if kind == "quantity" else "products"
            what = f"shares one merged {kind} with other {differ}, and Averted cannot know each one's part."
            extract.refuse(rows, mixed, "product_name", what, f"Give each row its own {kind}.")
    if not rows["cost_group"].count():
        return rows
    weight = (
        pl.when(pl.col("units").abs().sum().over("cost_group") > 0).then(pl.col("units").abs()).otherwise(1)
    )
    whole = pl.col("cost").first(ignore_nulls=True).over("cost_group")
    shared = pl.col("cost_group").is_not_null()
    extract.note(
        "adjusted", "shares a merged cost with other rows, in proportion to its units", rows.filter(shared)
    )
    currency = pl.col("currency").filter(pl.col("cost").is_not_null()).first().over("cost_group")
    return rows.with_columns(
        currency=pl.when(shared).then(currency).otherwise("currency"),
        cost=pl.when(shared).then(whole * weight / weight.sum().over("cost_group")).otherwise("cost"),
    )
