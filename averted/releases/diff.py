"""Splits the change in DALYs averted between two releases into volumes, source data and method.

The old release is turned into the new one in three steps, in that order. Each part is the change in one step.
"""

import json
from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from averted.credit.places import respelt
from averted.credit.returns import net_of_returns
from averted.credit.rule import credit
from averted.credit.terms import DELIVERY, Terms
from averted.engine.steps import ANSWERS, Step
from averted.engine.versions import code_version
from averted.project.checksums import input_folder
from averted.project.folder import Project
from averted.project.settings.operations import OperationSettings
from averted.project.settings.reading import ReadingSettings
from averted.reference.sources import AREAS
from averted.schema.result_columns import CELL

from .catalog import StoredRelease, find_release
from .counterfactual import terms_from
from .credit_terms import terms_of
from .tables import read_as_today, read_table

PARTS = ("volumes", "source_data", "method")
FIGURES = ("old", "new", "change", *PARTS)

_IN_COUNTRY = ["programme", *CELL]
_NOISE = 1e-9
_READING = tuple(ReadingSettings.model_fields)
_NOT_METHOD = (
    *(*_READING, *OperationSettings.model_fields),
    *("uncertainty", "scenarios", "areas", "breakdowns", "periods", "costs"),
)


def impact_changes(
    project: Project,
    old: StoredRelease,
    new: StoredRelease,
    steps: Sequence[Step],
    *,
    by_breakdown: bool = False,
) -> pl.DataFrame:
    """One row per programme, product, country, year and area of either release, with its region and `FIGURES`.

    Areas count only if both releases have them: turning them on is a change of method. `by_breakdown` splits each
    row by its `breakdowns` too. `steps` are the pipeline's, and are run only if source data and method both changed.
    """
    by_area = all(each.settings["areas"]["enabled"] for each in (old, new))
    key = [*DELIVERY, "breakdowns"]
    before, after = (_volumes(each, by_area, by_breakdown) for each in (old, new))
    used = pl.col("product").is_in([*before["product"].unique(), *after["product"].unique()])
    first, second = (_terms(each, used, by_area) for each in (old, new))
    spellings = [read_as_today(each, "source.areas") for each in (old, new)]
    before, old_areas, old_lasting = (
        respelt(each, *spellings) for each in (before, first.areas, first.locked_lasting)
    )

    # Units that only one release has are a change of volume, whatever became of their coefficient.
    in_both = before.filter(pl.col("units") > 0).join(
        after.filter(pl.col("units") > 0), on=_IN_COUNTRY, how="semi"
    )
    in_both = in_both.select(_IN_COUNTRY).unique()
    cells = in_both.select(CELL).unique()
    unchanged = pl.concat(
        [first.units, second.units.join(pl.concat([cells, first.units.select(CELL)]), on=CELL, how="anti")]
    )
    old_data, new_data = _with_each_data(
        project, old, new, _revalued(first, second, cells), unchanged, second.units, steps
    )

    def dalys(volumes: pl.DataFrame, terms: Terms, name: str) -> pl.DataFrame:
        return credit(volumes, terms).impact(*key).select(*key, pl.col("dalys_averted").alias(name))

    # With the same files and settings, areas' factors can only have moved with the method.
    new_areas = old_areas if _all_data_of(old) == _all_data_of(new) else second.areas
    with_volumes = dalys(after, Terms(unchanged, old_areas, second.locked_lasting), "with_volumes")
    stages = (
        before.select(*key, old="dalys_averted"),
        after.select(*key, new="dalys_averted"),
        dalys(before, Terms(unchanged, old_areas, old_lasting), "start"),
        with_volumes,
        with_volumes.rename({"with_volumes": "with_old_data"})
        if old_data is unchanged
        else dalys(after, Terms(old_data, old_areas, second.locked_lasting), "with_old_data"),
        dalys(after, replace(second, units=new_data, areas=new_areas), "with_new_data"),
    )
    rows = pl.concat(stages, how="diagonal").group_by(key).agg(pl.all().sum())
    rows = rows.join(in_both.with_columns(shared=True), on=_IN_COUNTRY, how="left")
    change, shared = pl.col("new") - pl.col("old"), pl.col("shared").is_not_null()
    volumes = pl.when(shared).then(pl.col("with_volumes") - pl.col("start")).otherwise(change)
    data = pl.when(shared).then(pl.col("with_new_data") - pl.col("with_old_data")).otherwise(0.0)
    regions = pl.concat(read_table(each, "countries").select("iso3", "who_region") for each in (new, old))
    return (
        rows.with_columns(change=change, volumes=volumes, source_data=data, method=change - volumes - data)
        .join(regions.unique("iso3", keep="first"), on="iso3")
        .select(*key, "who_region", *FIGURES)
        .sort(key)
    )


def _volumes(release: StoredRelease, by_area: bool, by_breakdown: bool) -> pl.DataFrame:
    """Net units, each with its share of the DALYs that the release gave them. Those with no coefficient have none."""
    left_out = [name for name, is_kept in (("area", by_area), ("breakdowns", by_breakdown)) if not is_kept]
    deliveries = read_as_today(release, "source.distribution", pl.col("iso3").is_not_null())
    units = net_of_returns(deliveries.with_columns(pl.lit(None, pl.String).alias(name) for name in left_out))
    key = DELIVERY if by_area else _IN_COUNTRY
    impact = read_table(release, "area_impact" if by_area else "annual_impact")
    per_unit = impact.select(*key, per_unit=pl.col("dalys_averted") / pl.col("units").replace(0, None))
    return units.join(per_unit, on=key, how="left", nulls_equal=True).with_columns(
        dalys_averted=pl.col("units") * pl.col("per_unit").fill_null(0.0)
    )


def _terms(release: StoredRelease, used: pl.Expr, by_area: bool) -> Terms:
    """Those in use. An early release can hold an imported coefficient for a year that was not its own."""
    terms = terms_of(release)
    units = terms.units.filter(used).join(read_table(release, "annual_impact"), on=CELL, how="semi")
    return replace(terms, units=units, areas=terms.areas if by_area else terms.areas.clear())


def _revalued(first: Terms, second: Terms, cells: pl.DataFrame) -> pl.DataFrame:
    """Those of the cells whose terms differ."""
    both = pl.concat([first.units, second.units])
    return cells.join(both.filter(both.is_unique()), on=CELL, how="semi")


def by_value(changes: pl.DataFrame, breakdowns: Sequence[str]) -> pl.DataFrame:
    """Each row once for each of the breakdowns, with the columns `breakdown` and `value`."""
    labels = [
        (text, name, json.loads(text)[name])
        for text in changes["breakdowns"].drop_nulls().unique()
        for name in breakdowns
    ]
    schema = dict.fromkeys(("breakdowns", "breakdown", "value"), pl.String)
    return changes.join(pl.DataFrame(labels, schema, orient="row"), on="breakdowns")


def common_breakdowns(old: StoredRelease, new: StoredRelease) -> list[str]:
    before, after = (read_as_today(each, "totals_by_breakdown")["breakdown"].unique() for each in (old, new))
    return sorted(set(before) & set(after))


def moved_totals(changes: pl.DataFrame, by: Sequence[str] = ()) -> pl.DataFrame:
    """Totals by programme, year and `by`. One whose parts cancel out is kept."""
    keys = ["programme", "year", *by]
    noise = _NOISE * pl.max_horizontal("old", "new")
    return (
        changes.group_by(keys)
        .agg(pl.col(FIGURES).sum())
        .with_columns(
            pl.when(pl.col(n).abs() > noise).then(n).otherwise(0.0).alias(n) for n in ("change", *PARTS)
        )
        .filter(pl.any_horizontal(pl.col(PARTS) != 0))
        .sort(keys)
    )


def _with_each_data(
    project: Project,
    old: StoredRelease,
    new: StoredRelease,
    cells: pl.DataFrame,
    unchanged: pl.DataFrame,
    latest: pl.DataFrame,
    steps: Sequence[Step],
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The terms under the old method: with the old source data for these cells, and with the new."""

    def with_cells(terms: pl.DataFrame, rows: pl.DataFrame, others: pl.DataFrame) -> pl.DataFrame:
        return pl.concat([terms.join(rows, on=CELL, how="anti"), others.join(rows, on=CELL, how="semi")])

    cells = cells.with_columns(
        first=_origin_releases(project, old, cells), second=_origin_releases(project, new, cells)
    )
    old_data = new_data = unchanged
    for numbers, rows in cells.partition_by("first", "second", as_dict=True).items():
        first, second = (find_release(project, int(str(number))) for number in numbers)
        if _source_data_of(first) == _source_data_of(second):
            continue
        if _method_of(first) == _method_of(second):
            new_data = with_cells(new_data, rows, latest)
            continue
        new_data = with_cells(new_data, rows, terms_from(second, first, steps))
        # Both ends must come from one version of the code, or its effect would be counted as the data's.
        if first.code != code_version():
            old_data = with_cells(old_data, rows, terms_from(first, first, steps))
    return old_data, new_data


def _origin_releases(project: Project, release: StoredRelease, cells: pl.DataFrame) -> pl.Series:
    """For each cell, the release that worked its coefficient out: this one, or the one that a lock leads to."""
    key = ["product", "year"]
    locks = cells.select(key).join(
        read_table(release, "locked_years"), on=key, how="left", maintain_order="left"
    )
    origins = pl.repeat(release.release, cells.height, dtype=pl.Int64, eager=True)
    for number in locks["locked_to"].drop_nulls().unique():
        theirs = _origin_releases(project, find_release(project, number), cells)
        origins = theirs.zip_with(locks["locked_to"].eq_missing(number), origins)
    return origins


def _source_data_of(release: StoredRelease) -> object:
    files = {
        file: sha
        for file, sha in release.checksums.items()
        if input_folder(file) not in ("distribution", AREAS)
    }
    return files, [release.settings[table] for table in _READING]


def _all_data_of(release: StoredRelease) -> object:
    of_areas = {file: sha for file, sha in release.checksums.items() if input_folder(file) == AREAS}
    return _source_data_of(release), of_areas, release.settings["areas"]


def _method_of(release: StoredRelease) -> object:
    """A programme's own figure is a parameter, also where the workbook of questions gives it."""
    figures = read_as_today(release, ANSWERS, pl.col("kind") == "figure").select("product", "name", "number")
    tables = {name: table for name, table in release.settings.items() if name not in _NOT_METHOD}
    return release.code, tables, sorted(figures.rows())
