"""From a table's labels and figures as text to the rows of source.distribution, whatever its layout."""

from collections.abc import Sequence

import polars as pl

from averted.project.settings.reading import file_setting
from averted.reference.places import find_country
from averted.reference.spelling import name_key, with_plain_spaces
from averted.sources.extraction.extract import Extract, map_distinct
from averted.sources.names.matching import with_countries, with_products
from averted.sources.names.meanings import Names, named_country
from averted.sources.periods.dating import with_period_labels, with_periods
from averted.sources.volumes.double_counting.overlaps import without_repeated_sums
from averted.sources.volumes.double_counting.totals import without_totals

from .currencies import with_currencies, with_foreign_costs_apart
from .headings import STANDS_FOR, report_other_columns, unignored
from .item_columns import with_whole_names
from .kept_columns import breakdown_columns, kept_columns, with_areas, with_kept_columns
from .merged_cells import with_shared_figures
from .movement_columns import with_one_movement
from .movements import dates_a_movement, with_named_movements
from .quantities import with_costs, with_quantities, without_blanks
from .units.converting import CHAIN_COLUMNS, with_units
from .units.pack_columns import with_descriptions, without_lone_sizes
from .units.people import refuse_unread_periods

_STORED = (
    "programme",
    "place",
    "iso3",
    "period",
    "year",
    "product",
    "units",
    "cost",
    "is_return",
    "row",
    "area",
    "currency",
    "foreign_cost",
)
_FOR_CHECKS = (
    "start",
    "end",
    "part",
    "cell",
    "quantity",
    "given_cost",
    "division",
    "movement",
    "movement_doubt",
)


def deliveries(
    extract: Extract, names: Names, rows: pl.DataFrame, details: Sequence[str], unread: Sequence[str] = ()
) -> pl.DataFrame:
    """`rows` has one figure to a row. `details` are the columns, such as a district, that tell such rows apart.

    `unread` are those of them that the layout gives no meaning. One of those may describe the packs.
    """
    rows = with_period_labels(extract, with_currencies(extract, rows))
    rows = without_totals(extract, names, rows, details)
    unread = [cell for cell in unread if cell not in kept_columns(extract).values()]
    heeded = [cell for cell in unread if cell in unignored(extract)]
    rows, packs = with_descriptions(extract, with_kept_columns(extract, rows), heeded)
    rows, marking = with_one_movement(extract, names, rows, heeded)
    labels = [extract.header.others[cell] for cell in unread if cell not in marking]
    report_other_columns(extract, [label for label in labels if label != packs.described_in])
    rows = with_whole_names(extract, names, _with_defaults(extract, rows), heeded)
    rows = with_products(extract, names, rows, packs.heading)
    rows = with_areas(extract, _with_places(extract, names, with_named_movements(extract, names, rows)))
    # A name that is not known and never has a number will be ignored, so its other cells are not worth a message.
    rows = rows.filter(
        pl.col("product").is_not_null() | pl.col("amount").is_not_null().any().over("product_name")
    )
    rows = without_lone_sizes(extract, without_blanks(extract, rows), packs)
    for step in (with_periods, with_quantities, with_costs):
        with extract.going_on():
            rows = step(extract, rows)
    rows = with_units(extract, names, rows, packs)
    with extract.going_on():
        refuse_unread_periods(extract, rows, heeded)
    if extract.unread_cost and (extract.errors or extract.questions):
        extract.errors.append(
            extract.error("has costs that would be left out.", f"The cost {extract.unread_cost}.")
        )
    extract.stop_if_unanswered()

    rows = with_shared_figures(extract, rows.with_columns(given_cost="cost"))
    rows = with_foreign_costs_apart(without_repeated_sums(extract, rows, details))
    labels = [name_key(extract.header.others.get(name, name)) for name in details]
    described = {f"detail {label}": pl.col(name) for label, name in zip(labels, details, strict=True)}
    return rows.select(
        *_STORED,
        *_FOR_CHECKS,
        *CHAIN_COLUMNS,
        *breakdown_columns(extract.context),
        **described,
        additive=pl.lit(extract.options.additive),
        is_dated=pl.lit(any(map(dates_a_movement, extract.header.others.values()))),
    )


def _with_defaults(extract: Extract, rows: pl.DataFrame) -> pl.DataFrame:
    """Fills in what the settings say of a whole file."""
    options = extract.options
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
        with extract.going_on():
            if rows.height and not rows[name].count() and not any(map(extract.has, STANDS_FOR[name])):
                declare = file_setting(extract.file, f'{label} = "..."')
                remedy = f"Add it or, if all rows share one, {declare}."
                raise extract.error(f'has no column "{label}".', remedy, extract.header.row)
            declare = file_setting(extract.file, "fill_down = true")
            remedy = f"Fill it in. If a blank means the same as above, {declare}."
            extract.refuse(rows, pl.col(name).is_null(), name, f"names no {label}.", remedy)
    return rows.with_columns(map_distinct(rows[name], with_plain_spaces) for name in ("programme", "place"))


def _with_places(extract: Extract, names: Names, rows: pl.DataFrame) -> pl.DataFrame:
    """Adds `iso3`, and `part`: the key of the name of a place that is less than its whole country."""
    within = pl.lit(find_country(extract.options.country or ""), pl.String)
    rows = with_countries(
        extract, names, rows, pl.coalesce(within, map_distinct(rows["top_level"], find_country))
    )
    whole = (
        pl.col("iso3").eq_missing(map_distinct(rows["place"], named_country)) & pl.col("iso3").is_not_null()
    )
    return rows.with_columns(part=pl.when(~whole).then(map_distinct(rows["place"], name_key)))
