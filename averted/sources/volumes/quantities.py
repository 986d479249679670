"""Quantities and costs in distribution data: footnote marks, blanks and returns."""

import re

import polars as pl

from averted.language.messages import message
from averted.project.settings.reading import IGNORE, file_setting
from averted.sources.extraction.extract import Extract

from .currencies import without_currency_sign

NO_QUANTITY = message("has no quantity")

_FOOTNOTE_MARK = r"([0-9])\s*[*†‡§¶#$^¹²³⁴-⁹]+$"
_DASH = r"^[-–—]+$"
_RUNNING = re.compile(r"(?i)\b(a?cumul|ytd\b|to date\b)")
_SCALE = re.compile(
    r"\b(thousands|millions|milliers|millares|millones|milhares|milhões|lakhs?|crores?|hundreds"
    r"|dozens|douzaines|docenas|dúzias)\b|['’(]000s?\b|\b000s\b|[x×] ?1[,. ]?000\b"
    r"|(\(|\b(in|en|em) )(gross|grosses|miles|mn|mln|thousand|million)\b",
    re.I,
)


def without_blanks(extract: Extract, rows: pl.DataFrame) -> pl.DataFrame:
    """A dash says that there is no quantity. A blank may be one that was forgotten."""
    blank = rows.filter(pl.col("quantity").is_null())
    if blank.height and not extract.options.skip_blank_quantities:
        more = f", as have {blank.height - 1:,} more rows" if blank.height > 1 else ""
        what = f'has nothing in the column "{extract.header.label("quantity")}"{more}.'
        skip = file_setting(extract.file, "skip_blank_quantities = true")
        remedy = f"Fill it in. To set such rows aside, with their costs, {skip}."
        extract.errors.append(extract.error(what, remedy, blank["row"][0]))
    return extract.set_aside(rows, pl.col("quantity").str.contains(_DASH).fill_null(True), NO_QUANTITY)


def with_quantities(extract: Extract, rows: pl.DataFrame) -> pl.DataFrame:
    """Casts `quantity`, and adds `is_return`."""
    _refuse_unstated_scale(extract, rows)
    _refuse_running_totals(extract, rows)
    quantity = pl.col("quantity")
    marked = rows.filter(quantity.str.contains(_FOOTNOTE_MARK))
    if marked.height:
        extract.note("adjusted", "has a footnote mark, which was left off", marked, "quantity")
        rows = rows.with_columns(without_footnote_mark(quantity))
    rounded = rows.filter(quantity.str.contains(r"\dE\+\d"))
    extract.note(
        "warning", "has a quantity that Excel may have rounded when it saved the file", rounded, "quantity"
    )

    rows = extract.numbers(rows, "quantity", "pack_size", counts=True)
    extract.refuse(
        rows, pl.col("pack_size") <= 0, "pack_size", "is not a pack size.", "Give a number above 0."
    )
    rows = rows.with_columns(is_return=(quantity < 0) & pl.lit(extract.options.returns))
    remedy = f"Correct it. If it is a return, {file_setting(extract.file, 'returns = true')}."
    with extract.going_on():
        is_read = pl.col("proposal").ne_missing(IGNORE)
        extract.refuse(
            rows,
            (quantity < 0) & ~pl.col("is_return") & is_read,
            "quantity",
            "is a negative quantity.",
            remedy,
        )
    extract.note("adjusted", "is a return, and is taken off its year", rows.filter("is_return"))
    return rows


def with_costs(extract: Extract, rows: pl.DataFrame) -> pl.DataFrame:
    """Casts `cost`. It may have the code or the sign of its own currency beside it, and no other."""
    if _SCALE.search(label := extract.header.label("cost")):
        remedy = "Write the costs in full, and remove these words."
        raise extract.error("suggests that the costs are scaled.", remedy, extract.header.row, label)
    given, own = pl.col("cost"), extract.context.settings.project.currency
    cost = without_currency_sign(given, own)
    for code in rows["currency"].drop_nulls().unique():
        cost = pl.when(pl.col("currency") == code).then(without_currency_sign(given, code)).otherwise(cost)
    return extract.numbers(
        rows.with_columns(pl.when(~cost.str.contains(_DASH)).then(cost)), "cost", counts=True
    )


def without_footnote_mark(quantity: pl.Expr) -> pl.Expr:
    return quantity.str.replace(_FOOTNOTE_MARK, "${1}")


def _refuse_unstated_scale(extract: Extract, rows: pl.DataFrame) -> None:
    """A heading, a title or a footnote that says "in thousands" must be matched by the rows' unit."""
    for remark in filter(_SCALE.search, (extract.header.label("quantity"), *extract.remarks)):
        declared = extract.options.unit and not extract.has("unit")
        if not declared and not rows["unit"].str.contains("(?i)thousand|million|dozen|gross").any():
            declare = file_setting(extract.file, 'unit = "thousand", "million", "dozen", "gross" or "unit"')
            remedy = f"Write the quantities in full and remove these words or, if no column gives units, {declare}."
            with extract.sparing_earlier_files():
                raise extract.error("suggests that the quantities are scaled.", remedy, value=remark)


def _refuse_running_totals(extract: Extract, rows: pl.DataFrame) -> None:
    label = extract.header.label("quantity")
    if _RUNNING.search(label) and rows["period"].n_unique() > 1 and not extract.options.additive:
        declare = file_setting(extract.file, "additive = true")
        remedy = f"Give each period its own quantity. If no figure holds an earlier one, {declare}."
        with extract.sparing_earlier_files():
            raise extract.error(
                "heads running totals, which cannot be added up.", remedy, extract.header.row, label
            )
