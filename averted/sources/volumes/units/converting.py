"""Gives each row of volumes its units, with the chain that leads to them, or asks what its quantity counts."""

from dataclasses import asdict

import polars as pl

from averted.language.messages import stored
from averted.models.core.daly import DAYS_PER_YEAR
from averted.project.settings.reading import file_setting
from averted.sources.amounts.chains import Chain, chain_in_units
from averted.sources.amounts.items import counted, figure
from averted.sources.extraction.extract import Extract
from averted.sources.names.matching import volumes_by
from averted.sources.names.meanings import Meaning, Names

from .group import Group
from .pack_columns import PackColumns
from .questions import ask_what_is_open
from .stated import disagreement, stated_in_measures, stated_in_units, units_before, units_of_unmodelled

_KEY = ("product_name", "product", "proposal", "modelled", "unit", "pack_size", "description", "years")
_ADDED = {"factor": pl.Float64, "at_a_date": pl.Boolean} | dict.fromkeys(
    ("counts", "steps", "source", "pack", "doubt"), pl.String
)
CHAIN_COLUMNS = ("product_name", *_ADDED)
_SHORTEST_PERIOD = 7 / 366


def with_units(extract: Extract, names: Names, rows: pl.DataFrame, columns: PackColumns) -> pl.DataFrame:
    """Adds `units` in the product's own unit, and `CHAIN_COLUMNS`. An earlier fault may have left figures as text."""
    rows = rows.with_columns(
        pl.col("quantity", "pack_size").cast(pl.Float64, strict=False), years=_years(rows)
    )
    about_names = {each.name: n for n, each in enumerate(extract.questions) if each.kind == "product"}
    some_quantities = pl.col("amount").drop_nulls().unique().sort().head(20)
    found = []
    for each in volumes_by(rows, *_KEY, quantities=some_quantities):
        name, chain, doubt = each["product_name"], None, None
        group = Group(extract, names, columns, each, names.product(name) or Meaning(each["proposal"] or ""))
        if group.meaning.product in names.units and each["modelled"]:
            with extract.going_on():
                chain, doubt = _chain_or_question(group, about_names.get(name))
        elif (units := units_of_unmodelled(group)) != 1:
            chain = Chain(units, "item", f" x {figure(units)}")
        found.append(each | asdict(chain or Chain(1, "item")) | {"pack": group.packing.label, "doubt": doubt})
    table = pl.DataFrame(found, {**rows.select(_KEY).schema, **_ADDED})
    rows = rows.join(table, on=_KEY, how="left", nulls_equal=True, maintain_order="left")
    converted = rows.filter(pl.col("factor") != 1).with_columns(pack=pl.coalesce("pack", "product_name"))
    extract.note("adjusted", "counts packs, which were turned into the product's unit", converted, "pack")
    return rows.with_columns(units=pl.col("quantity") * pl.col("factor"))


def _years(rows: pl.DataFrame) -> pl.Expr:
    """The length of each row's period. Whole months are twelfths, so that they add up to a year."""
    if "start" not in rows.columns:
        return pl.lit(1.0)
    start, end = pl.col("start"), pl.col("end")
    months = (end.dt.year() - start.dt.year()) * 12 + end.dt.month() - start.dt.month() + 1
    days = (end - start).dt.total_days() + 1
    are_whole_months = (start.dt.day() == 1) & (end == end.dt.month_end())
    return pl.when(are_whole_months).then(months / 12).otherwise(days / DAYS_PER_YEAR).fill_null(1)


def _chain_or_question(group: Group, about_name: int | None) -> tuple[Chain | None, str | None]:
    """The chain, and any doubt about it."""
    amount = stated_in_measures(group)
    if amount is None and (units := stated_in_units(group)):
        return chain_in_units(units, group.item.unit, group.container), disagreement(group, units)
    if amount is None and group.counting.is_certain and (group.meaning.units or 1) == 1:
        amount = group.counting.amount
    if amount and group.item.counts[amount.measure].at_a_date and group.found["years"] < _SHORTEST_PERIOD:
        what = "counts people on one day, and Averted cannot know for how long they were treated."
        remedy = (
            "Give each count the period that it stands for, such as 2024-03 or 2024-Q1, in place of its date."
        )
        raise group.extract.error(what, remedy, group.found["row"], group.name)
    chain = group.chain(amount)
    if chain is None and group.extract.was_read_before and (units := units_before(group)):
        doubt = stored(
            "It was read as before, as {amount} each, which may be wrong.",
            amount=counted(units, group.item.unit),
        )
        doubt += " " + stored(
            "To be asked, {words}.", words=file_setting(group.extract.file, "strict = true")
        )
        return chain_in_units(units, group.item.unit, group.container), doubt
    ask_what_is_open(group, amount, about_name)
    if chain and amount and not group.packing.says_what_is_counted and group.are_whole_packs(amount):
        declare = file_setting(group.extract.file, 'unit = "pack"')
        return chain, stored(
            "The quantities are all multiples of {amount}, and may count those. If they count packs, {words}.",
            amount=amount,
            words=declare,
        )
    return chain, None
