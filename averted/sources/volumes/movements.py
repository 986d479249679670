"""One movement of the goods counts. What was ordered, received, issued or lost is never added together."""

import re
from collections.abc import Sequence
from pathlib import PurePosixPath

import polars as pl

from averted.errors import AvertedError, Problem
from averted.language.messages import message, stored
from averted.project.settings.reading import MOVEMENTS, file_setting, quoted
from averted.reference.vocabulary import words
from averted.schema.row import Row
from averted.sources.amounts.movements import DONE, IN_STOCK, can_count, movement_of_label, nearest_to_users
from averted.sources.amounts.recognition import read_as
from averted.sources.extraction.extract import Extract, map_distinct
from averted.sources.extraction.months import month_number
from averted.sources.names.meanings import Names

from .headings import has_word

OTHER_MOVEMENT = message("is another movement of the goods than the one that counts")
GOODS = ("programme", "product", "iso3", "year")
"""Rows that share these may count the same goods."""


def with_named_movements(extract: Extract, names: Names, rows: pl.DataFrame) -> pl.DataFrame:
    """Where no column gives a row's movement, its item's name may, or else the quantities' heading or the sheet."""

    def in_name(name: str) -> str | None:
        meaning = names.product(name)
        is_modelled = meaning and meaning.product in names.units
        return read_as(name, meaning.product, names.units).movement if meaning and is_modelled else None

    named = map_distinct(rows["product_name"], in_name)
    of_heading = pl.lit(movement_of_label(extract.header.label("quantity"), whole=False), pl.String)
    rows = rows.with_columns(
        pl.coalesce("movement", named.replace(DONE, None), of_heading).replace(DONE, None)
    )
    _refuse_titles(extract, are_rows_marked=rows["movement"].count() > 0)
    of_sheet = pl.lit(_of_title(extract.sheet.title), pl.String)
    rows = rows.with_columns(pl.coalesce("movement", of_sheet).replace(DONE, None))
    if chosen := extract.options.movement:
        return extract.set_aside(rows, pl.col("movement") != chosen, OTHER_MOVEMENT, "movement")
    return rows


def dates_a_movement(heading: str) -> bool:
    """A column such as "Order date" shows that each row is one delivery, whatever period it is booked in."""
    return has_word(words(heading), "date|fecha|data") and movement_of_label(heading, whole=False) in (
        *MOVEMENTS,
        "ordered",
    )


def checked_movements(tables: Sequence[tuple[Extract, pl.DataFrame]]) -> list[pl.DataFrame]:
    """Stops where the same goods count at two movements, in any files. In a file that may do so, it adds a doubt.

    Between two files, "delivered" may be another word for any movement.
    """
    marked = [_with_file(extract, rows) for extract, rows in tables]
    counted = pl.concat(rows.select(*GOODS, "movement", "file", "units", "may_add") for rows in marked)
    kinds = (
        counted.filter(pl.col("units") > 0)
        .select(*GOODS, other="movement", other_file="file", other_may_add="may_add")
        .drop_nulls("other")
        .unique(maintain_order=True)
    )
    if kinds["other"].n_unique() < 2:
        return [rows.drop("file", "may_add") for rows in marked]
    is_vague = (pl.col("file") != pl.col("other_file")) & pl.any_horizontal(
        pl.col("movement", "other") == "delivered"
    )
    found = []
    for rows in marked:
        added = rows.filter(pl.col("units") > 0).join(
            kinds, on=GOODS, nulls_equal=True, maintain_order="left_right"
        )
        added = added.filter(pl.col("movement") != pl.col("other"), ~is_vague)
        if (refused := added.filter(~pl.col("may_add"), ~pl.col("other_may_add"))).height:
            raise _added_movements_error(refused.row(0, named=True))
        doubt = pl.format(
            stored("What was {words} is counted beside another movement of the same goods.", words="{}"),
            "movement",
        )
        is_added = pl.struct("row", "cell").is_in(
            added.select(pl.struct("row", "cell")).to_series().implode()
        )
        rows = rows.with_columns(pl.coalesce("movement_doubt", pl.when(is_added).then(doubt)))
        found.append(rows.drop("file", "may_add"))
    return found


def _with_file(extract: Extract, rows: pl.DataFrame) -> pl.DataFrame:
    """Doubts a movement that is no delivery. The file's name can give one too, but never stops a run."""
    options, is_unknown = extract.options, pl.col("movement").is_null()
    named = movement_of_label(PurePosixPath(extract.file).name.partition(".")[0], whole=False)
    named = None if options.movement or options.additive or named == DONE else named

    def remedy(line: str) -> str:
        return " " + stored("If these goods were delivered, {words}.", words=file_setting(extract.file, line))

    of_name = stored("The file's name speaks of what was {words}.", words=named) + remedy(
        'movement = "delivered"'
    )
    of_row = pl.format(stored("It counts what was {words}.", words="{}"), "movement") + remedy(
        "additive = true"
    )
    doubt = (
        pl.when(is_unknown & pl.lit(named is not None and not can_count(named)))
        .then(pl.lit(of_name))
        .when(~pl.col("movement").is_in(MOVEMENTS) & pl.lit(not options.additive))
        .then(of_row)
    )
    return rows.with_columns(
        pl.coalesce("movement", pl.lit(named, pl.String)),
        pl.coalesce("movement_doubt", doubt),
        file=pl.lit(extract.file),
        may_add=is_unknown | pl.lit(extract.was_read_before or options.additive),
    )


def _added_movements_error(first: Row) -> AvertedError:
    where = "" if first["other_file"] == first["file"] else f" in {first['other_file']}"
    what = (
        f"counts what was {first['movement']}, beside what was {first['other']}{where}, "
        f"for {first['product']} in {first['year']}. The same goods would count twice."
    )
    best = nearest_to_users([first["movement"], first["other"]]) or MOVEMENTS[0]
    file = first["file"] if first["movement"] != best else first["other_file"]
    remedy = (
        f"To say which counts, {file_setting(file, f'movement = {quoted(best)}')}. "
        "If they are different goods, put additive = true there instead."
    )
    return AvertedError(Problem(what, remedy, first["file"], first["row"], first["product_name"]))


def _of_title(title: str) -> str | None:
    undated = re.sub(r"[^\W\d_]+", lambda word: "" if month_number(word[0]) else word[0], title)
    return movement_of_label(undated, whole=True)


def _refuse_titles(extract: Extract, *, are_rows_marked: bool) -> None:
    """A title may mark the figures as targets or stock. A report on stock can still say what was issued."""
    options = extract.options
    for remark in () if options.additive else extract.remarks:
        movement = _of_title(remark)
        is_set_aside = options.movement and remark == extract.sheet.title and not are_rows_marked
        if not movement or can_count(movement) or is_set_aside or (movement == IN_STOCK and are_rows_marked):
            continue
        declare = file_setting(extract.file, "additive = true")
        remedy = f"Keep only what was distributed. If these are deliveries, {declare}."
        with extract.sparing_earlier_files():
            raise extract.error(f"marks what was {movement}, not a delivery.", remedy, value=remark)
