"""Counts of people that would be added up wrongly: over periods that are not read, or beside the goods they got."""

from collections.abc import Sequence

import polars as pl

from averted.language.messages import message
from averted.reference.vocabulary import words
from averted.sources.amounts.items import PERSON
from averted.sources.extraction.extract import Extract
from averted.sources.periods.dating import is_part_of_year
from averted.sources.volumes.headings import has_word
from averted.sources.volumes.movements import GOODS

_ABOUT_TIME = (
    "month|quarter|qtr|semester|half|week|round|date|period|as|mois|trimestre|semestre|semaine|periode|mes|semana|"
    "fecha|periodo"
)
_BESIDE_GOODS = message(
    "It counts people, beside rows that count the same product's goods. Keep one, if they are the same."
)
_GAPS = message(
    "People count only for the periods that are given, and these have gaps. For a quarter's end, write the quarter."
)


def refuse_unread_periods(extract: Extract, rows: pl.DataFrame, unread: Sequence[str]) -> None:
    """The same patients would count once for each month that such a column gives."""
    counted = rows.filter("at_a_date")
    for cell in unread if counted.height else ():
        heading, texts = extract.header.others[cell], counted[cell].drop_nulls().unique()
        if has_word(words(heading), _ABOUT_TIME) or all(map(is_part_of_year, texts)):
            what = f'stands under "{heading}", which is not read as the period. The same people would count each time.'
            remedy = (
                'Head the column "month", "quarter" or "period". If they differ, name it in ignore_columns.'
            )
            are_several = pl.col(cell).drop_nulls().n_unique().over("place", "period", "product") > 1
            extract.refuse(counted, are_several, cell, what, remedy)


def with_doubts_about_people(tables: Sequence[pl.DataFrame]) -> list[pl.DataFrame]:
    """Adds to `doubt`, by the rows of all the files."""
    columns = (*GOODS, "counts", "at_a_date", "start", "end")
    rows = pl.concat(each.filter(pl.col("units") > 0).select(columns) for each in tables)
    is_person = pl.col("counts") == PERSON
    if not rows.select(is_person.any()).item():
        return list(tables)
    days_between = (pl.col("start").sort() - pl.col("end").sort_by("start").cum_max().shift()).dt.total_days()
    found = rows.group_by(GOODS).agg(
        doubt_about_people=pl.when(is_person.any() & ~is_person.all())
        .then(pl.lit(_BESIDE_GOODS))
        .when(pl.col("at_a_date").all() & (days_between.max() > 1))
        .then(pl.lit(_GAPS))
    )
    return [
        each.join(found, on=GOODS, how="left", maintain_order="left")
        .with_columns(pl.coalesce("doubt", pl.when(is_person).then("doubt_about_people")))
        .drop("doubt_about_people")
        for each in tables
    ]
