"""Rows below a header that are not data: blank rows, footnotes, tags, totals and the header again."""

from typing import TYPE_CHECKING

import polars as pl

from averted.language.messages import message
from averted.reference.spelling import normalise
from averted.sources.files.delimited import SEPARATORS
from averted.sources.files.sheet import NOT_CALCULATED, cell_name, trimmed

if TYPE_CHECKING:
    from .extract import Extract

FOOTNOTE = message("is a heading or a footnote")
REPEATED_HEADER = message("repeats the header")
_REMARK = r"(?i)^((data )?sources?\s*:|notes?\s*:|fuente\s*:|fonte\s*:|[*†‡]|#\s|©)"
_TOTAL = r"(?i)^(grand |sub-?)?total$"


def data_rows(extract: "Extract", block: pl.DataFrame) -> pl.DataFrame:
    """Counts a block's rows as read, and sets aside those that are not data. Blank rows are not counted.

    The totals in a table of volumes are kept, for its reader to check.
    """
    header = extract.header
    extract.rows_read += block.height
    block = _without_overlong_rows(extract, block)
    named = [cell_name(position) for position, label in enumerate(header.labels) if label]
    first, last = pl.col(named[0]), pl.col(named[-1])
    probes = [cell_name(header.positions[name]) for name in _keys(extract)] or named[:2]
    label = header.labels[int(named[0][1:])]

    # Most rows of a large file are cleared by this first, cheap test. `last < "!"` finds a last cell of white space.
    gap = pl.any_horizontal(pl.col(probes).is_null())
    odd = block.filter(gap | first.str.starts_with(label) | first.str.starts_with("#") | (last < "!"))
    if odd.is_empty():
        return block

    cells = pl.col([name for name in block.columns if name not in ("row", "fields")])
    odd = odd.with_columns(trimmed(cells)).with_columns(
        filled=pl.sum_horizontal(cells.is_not_null()), opening=pl.coalesce(cells), gap=gap
    )
    filled, opening = pl.col("filled"), pl.col("opening")
    extract.rows_read -= odd.filter(filled == 0).height
    kept = _without_unsplit_rows(extract, odd.filter(filled > 0))
    repeats = [pl.col(name).eq_missing(header.labels[int(name[1:])]) for name in named]
    second_table = pl.all_horizontal(repeats[:2]) & ~pl.all_horizontal(repeats)
    remedy = "Put each table in a sheet or a file of its own."
    extract.refuse(kept, second_table, "opening", "starts a second table, with other columns.", remedy)
    _refuse_lone_figures(extract, kept.filter(filled == 1))
    for where, reason in (
        (pl.all_horizontal(repeats), REPEATED_HEADER),
        (pl.all_horizontal(cells.str.contains("^#[a-z]").fill_null(True)), message("is a row of HXL tags")),
        (
            ((filled == 1) & ~pl.col("row").is_in(_rows_with_merged_figures(extract)))
            | (pl.col("gap") & opening.str.contains(_REMARK)),
            FOOTNOTE,
        ),
        (
            pl.col("gap") & opening.str.contains(_TOTAL) & pl.lit(not extract.has_volumes),
            "is a total of other rows",
        ),
    ):
        kept = extract.set_aside(kept, where, reason, "opening")
    return block.join(odd.join(kept, on="row", how="anti"), on="row", how="anti", maintain_order="left")


def _rows_with_merged_figures(extract: "Extract") -> list[int]:
    """These have a quantity or a cost, although their own cell for it is empty."""
    columns = [extract.header.positions.get(name) for name in ("quantity", "cost")]
    merges = (merge for merge in extract.sheet.merged if merge.first_column in columns)
    return [row for merge in merges for row in range(merge.first_row + 1, merge.last_row + 1)]


def _keys(extract: "Extract") -> list[str]:
    """The required columns, which a row of data fills."""
    needs = (need.split("|") for need in extract.layout.required)
    return [next(name for name in names if extract.has(name)) for names in needs]


def _without_overlong_rows(extract: "Extract", block: pl.DataFrame) -> pl.DataFrame:
    """An unquoted 1,234 in a comma-separated file is two cells, and pushes the rest to the right."""
    separator, labels = extract.sheet.separator, extract.header.labels
    if separator is None:
        return block
    width = max(position for position, label in enumerate(labels) if normalise(label)) + 1
    beyond = [name for name in block.columns if name[1:].isdigit() and int(name[1:]) >= width]
    if not beyond:
        return block
    rows = block.with_columns(extra=pl.coalesce(pl.col(beyond), pl.col(cell_name(width - 1))))
    too_long = pl.col(beyond[0]).str.contains(r"^\d+(\.\d+)?$")
    if unheaded := beyond[len(labels) - width :]:
        too_long |= pl.any_horizontal(pl.col(unheaded).is_not_null())
    if "fields" in block.columns:
        usual = pl.col("fields").filter(pl.col("fields") >= width).min()
        too_long |= pl.col("fields") > pl.max_horizontal(usual, len(labels))
    has_data = pl.sum_horizontal(pl.col([cell_name(i) for i in range(width)]).is_not_null()) > 1
    remedy = (
        f'Put quotes round any cell that holds "{separator}", such as "1{separator}234", or name the column.'
    )
    remark = pl.col(cell_name(0)).str.contains(_REMARK).fill_null(False)
    faulty = too_long & has_data & ~remark
    return extract.reject(rows, faulty, "extra", "has more cells than the header.", remedy).drop("extra")


def _refuse_lone_figures(extract: "Extract", lone_cells: pl.DataFrame) -> None:
    """Where labels carry downwards, a figure alone in its row may be data as well as a total."""
    figures = lone_cells.filter(pl.col("opening").str.contains(rf"^(-?[\d\s.,]+|-|{NOT_CALCULATED})$"))
    carried = [
        row
        for row in figures["row"]
        if extract.options.fill_down or any(m.first_row < row <= m.last_row for m in extract.sheet.merged)
    ]
    remedy = "Give the row one of its labels, or remove it if it is a total."
    extract.refuse(figures, pl.col("row").is_in(carried), "opening", "stands alone in its row.", remedy)


def _without_unsplit_rows(extract: "Extract", rows: pl.DataFrame) -> pl.DataFrame:
    """A whole row of data in one cell must not be taken for a footnote."""
    text, gaps = pl.col("opening"), max(len(extract.header.positions) - 1, 2)
    splits = [text.str.count_matches(rf"[{separator}]\S") >= gaps for separator in SEPARATORS]
    what, remedy = "is a whole row in one cell.", "Separate its cells as the header's are separated."
    unsplit = (pl.col("filled") == 1) & pl.any_horizontal(splits) & text.str.contains(r"\d")
    return extract.reject(rows, unsplit, "opening", what, remedy)
