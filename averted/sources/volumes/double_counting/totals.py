"""Rows and columns that are labelled as totals. One is set aside only if other figures add up to it."""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cache

import numpy as np
import polars as pl
from numpy.typing import NDArray

from averted.errors import AvertedError, Problem
from averted.language.messages import message
from averted.project.settings.reading import IGNORE, file_setting
from averted.reference.places import find_country
from averted.reference.spelling import is_total, name_key, total_subject
from averted.schema.row import Row
from averted.sources.amounts.recognition import products_named
from averted.sources.amounts.tokens import split, word_set
from averted.sources.extraction.extract import Extract
from averted.sources.names.meanings import Names, named_country
from averted.sources.periods.dating import periods_of
from averted.sources.volumes.headings import STANDS_FOR

TOTAL = message("is a total of other rows or columns")

_LABELS = ("programme", "place", "product", "period")
_ROUNDING = 0.5

Scope = tuple[tuple[str, frozenset[str]], ...]
"""For some columns, the labels that the parts of a total must have."""


def total_labels(names: Names, column: str, labels: Sequence[str]) -> list[str]:
    """Those that announce a total. A name that the user has given a meaning is no total."""
    found = [
        label
        for label in labels
        if is_total(label) and _given_meaning(names, column, label) in (None, IGNORE)
    ]
    if column == "product":  # "Total population" is no total of goods.
        return [label for label in found if not split(label).words & word_set("not_volumes")]
    if column != "programme":
        return found
    # A programme can be called anything, Total Market Approach included.
    wholes = {"", "all", "general", "overall", *map(name_key, labels)}
    return [label for label in found if name_key(total_subject(label)) in wholes]


def with_totals_marked(
    extract: Extract, names: Names, rows: pl.DataFrame, others: Iterable[str]
) -> pl.DataFrame:
    """Adds `is_total`. In one of the `other` columns, only a bare "Total" beside a blank label counts."""
    labels = [column for column in (*_LABELS, *STANDS_FOR["period"][1:]) if rows[column].count()]
    marks = [pl.col(column).is_in(total_labels(names, column, _distinct(rows[column]))) for column in labels]
    has_gap = pl.any_horizontal(False, *(pl.col(column).is_null() for column in labels))
    with_gap = rows.filter(has_gap)
    for column in others if with_gap.height else ():
        bare = [
            label for label in _distinct(with_gap[column]) if is_total(label) and not total_subject(label)
        ]
        marks.append(has_gap & pl.col(column).is_in(bare))
    return rows.with_columns(is_total=pl.any_horizontal(False, *marks).fill_null(False))


def without_totals(
    extract: Extract, names: Names, rows: pl.DataFrame, details: Sequence[str]
) -> pl.DataFrame:
    """ "Total 2021" with nothing else for 2021 is that year's figure. Any other total must be its parts' sum."""
    doubtful = list(filter(is_total, _distinct(rows.filter(~pl.col("is_total"))["programme"])))
    reason = "was read as a programme, although its name suggests a total"
    extract.note(
        "warning", reason, rows.filter(pl.col("programme").is_in(doubtful), ~pl.col("is_total")), "programme"
    )
    if not rows["is_total"].any():
        return rows
    rows = rows.with_row_index("position")
    if not extract.options.ignore_totals:
        parts = _Parts(extract, names, rows, details)
        alone = pl.col("position").is_in([t["position"] for t in parts.totals if parts.stands_alone(t)])
        if (lone := rows.filter(alone)).height:
            reason = "is called a total, but no other row adds up to it, so it was counted"
            extract.note("adjusted", reason, lone, "period")
            subjects = {label: total_subject(label) for label in lone["period"]}
            period = pl.when(alone).then(pl.col("period").replace(subjects)).otherwise("period")
            rows = rows.with_columns(period=period, is_total=pl.col("is_total") & ~alone)
            parts = _Parts(extract, names, rows, details)
        if problems := [problem for total in parts.totals if (problem := parts.fault_of(total))]:
            extract.errors.append(AvertedError(*problems))
    shown = [pl.when(pl.col(c).is_in(list(filter(is_total, _distinct(rows[c]))))).then(c) for c in _LABELS]
    rows = extract.set_aside(rows.with_columns(label=pl.coalesce(shown)), pl.col("is_total"), TOTAL, "label")
    return rows.drop("position", "label")


class _Parts:
    """Finds the figures that a total covers, by its labels and by its place in the file."""

    def __init__(self, extract: Extract, names: Names, rows: pl.DataFrame, details: Sequence[str]) -> None:
        self._extract, self._names, self._details = extract, names, details
        self._data = rows.filter(~pl.col("is_total"), pl.col("amount").is_not_null())
        marked = rows.filter("is_total", pl.col("amount") != 0)
        self._total_labels = {c: set(total_labels(names, c, _distinct(rows[c]))) for c in _LABELS}
        self.totals = [
            total
            for total in marked.select("position", "row", "amount", *_LABELS, *details).to_dicts()
            if not any(_given_meaning(names, c, total[c]) == IGNORE for c in self._announcing(total))
        ]
        labels = _distinct(rows["period"])
        self._periods = periods_of(extract, rows, [*labels, *map(total_subject, filter(is_total, labels))])
        self._members, self._index = cache(self._find_members), cache(self._make_index)
        self._running_sums, self._labels_by_key = cache(self._make_running_sums), cache(self._group_labels)

    def stands_alone(self, total: Row) -> bool:
        is_dated = self._announcing(total) == ["period"] and total_subject(total["period"]) in self._periods
        is_labelled = all(total[column] or not self._data[column].count() for column in ("place", "product"))
        return is_dated and is_labelled and not self._running_sums(self._scope(total, widely=True))[0].size

    def fault_of(self, total: Row) -> Problem | None:
        narrow, wide = self._scope(total), self._scope(total, widely=True)
        details = tuple(
            (c, frozenset([total[c]])) for c in self._details if total[c] and not is_total(total[c])
        )
        if any(self._adds_up(total, scope) for scope in (narrow, wide, narrow + details)):
            return None
        positions, sums, _ = self._running_sums(wide)
        announcing = self._announcing(total)
        label = total[announcing[0]] if announcing else "Total"
        skip = file_setting(self._extract.file, "ignore_totals = true")
        remedy = f"Correct it, or write a place's, product's or period's name alone. To leave totals out unchecked, {skip}."
        if positions.size:
            what = f"is a total of {total['amount']:,.12g}, but the figures that it covers add up to {sums[-1]:,.12g}."
        elif "place" in announcing and named_country(total_subject(total["place"])):
            what = "is a total, but no other row is about that country."
        elif self._extract.has("quantity"):
            what = "is a total, but no other row is a part of it."
        else:
            what = "is a total, but its row has no other figure."
        return Problem(what, remedy, self._extract.file, total["row"], label)

    def _adds_up(self, total: Row, scope: Scope) -> bool:
        """All the figures in the scope, or a run of them that ends just above the total or starts just below it."""
        positions, sums, in_order = self._running_sums(scope)
        here, amount = sums[np.searchsorted(positions, total["position"])], total["amount"]
        slack = _ROUNDING + 1e-12 * abs(amount)
        others = (here - amount, here + amount)
        return bool(positions.size) and (
            abs(sums[-1] - amount) <= slack
            or any(
                np.searchsorted(in_order, x - slack) < np.searchsorted(in_order, x + slack, "right")
                for x in others
            )
        )

    def _announcing(self, total: Row) -> list[str]:
        return [column for column in _LABELS if total[column] in self._total_labels[column]]

    def _scope(self, total: Row, *, widely: bool = False) -> Scope:
        members = (
            (column, self._members(column, total[column], widely)) for column in _LABELS if total[column]
        )
        return tuple((column, labels) for column, labels in members if labels is not None)

    def _find_members(self, column: str, label: str, widely: bool) -> frozenset[str] | None:
        """None if the label leaves the column open. `widely` takes in a country's places and a product's other names."""
        announces = label in self._total_labels[column]
        subject = total_subject(label) if announces else label
        labels = self._labels_by_key(column)
        found = set(labels.get(name_key(subject), ()))
        meaning = self._meaning(column, subject) if subject else None
        if widely and announces and column == "product" and subject:
            meaning = meaning or next(iter(products_named(subject, self._names.units)), None)
        others = itertools.chain.from_iterable(labels.values())
        if column == "period" and (whole := self._periods.get(subject)):
            spans = ((other, self._periods[other]) for other in others if other in self._periods)
            return frozenset(
                o for o, span in spans if (whole.overlaps(span) if widely else whole.holds(span))
            )
        if widely and meaning:
            within = find_country(self._extract.options.country or "")
            found |= {
                other
                for other in others
                if meaning
                == (self._names.place(other, within) if column == "place" else self._meaning(column, other))
            }
        return frozenset(found) if found or meaning or not announces else None

    def _meaning(self, column: str, label: str) -> str | None:
        if column == "product" and (found := self._names.recognised_product(label)):
            return found.product
        return named_country(label) if column == "place" else None

    def _group_labels(self, column: str) -> Mapping[str, list[str]]:
        groups = defaultdict(list)
        for label in _distinct(self._data[column]):
            groups[name_key(label)].append(label)
        return groups

    def _make_index(self, columns: tuple[str, ...]) -> dict[tuple[str, ...], list[int]]:
        if not columns:
            return {(): list(range(self._data.height))}
        groups = self._data.with_row_index("_index").group_by(columns).agg("_index")
        return {tuple(key): members for *key, members in groups.rows()}

    def _make_running_sums(
        self, scope: Scope
    ) -> tuple[NDArray[np.uint32], NDArray[np.float64], NDArray[np.float64]]:
        """The positions of the figures in a scope, the sum before each and after the last, and those sums in order."""
        index = self._index(tuple(column for column, _ in scope))
        keys = itertools.product(*(labels for _, labels in scope))
        members = sorted(member for key in keys for member in index.get(key, ()))
        positions, amounts = (self._data[name].to_numpy()[members] for name in ("position", "amount"))
        sums = np.concatenate([[0.0], np.cumsum(amounts)])
        return positions, sums, np.sort(sums)


def _given_meaning(names: Names, column: str, label: str) -> str | None:
    if column == "product" and (given := names.given_product(label)):
        return given.product
    return names.places.exact(label) if column == "place" else None


def _distinct(labels: pl.Series) -> list[str]:
    return labels.drop_nulls().unique(maintain_order=True).to_list()
