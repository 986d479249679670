"""Splits the change in DALYs averted between two releases into volumes, source data and method.

The old release is turned into the new one in that order, and each part is what its own turn adds.
"""

from collections.abc import Sequence

import polars as pl

from averted.build.fingerprint import code_digest
from averted.build.steps import Step
from averted.project.checksums import lies_in
from averted.project.folder import Project
from averted.project.settings.operations import OperationSettings
from averted.project.settings.reading import ReadingSettings

from .catalog import Release, find_release
from .counterfactual import coefficients_from
from .tables import read_table

PARTS = ("volumes", "source_data", "method")
FIGURES = ("old", "new", "change", *PARTS)

_CELL = ["product", "iso3", "year"]
_NOISE = 1e-9
_READING = tuple(ReadingSettings.model_fields)
_NOT_METHOD = (*_READING, *OperationSettings.model_fields, "uncertainty", "scenarios")


def impact_changes(project: Project, old: Release, new: Release, steps: Sequence[Step]) -> pl.DataFrame:
    """One row per programme, product, country and year of either release, with its region and `FIGURES`.

    `steps` are the pipeline's. They are run only if source data and method have both changed.
    """
    cells = (
        _side(old, "0")
        .join(_side(new, "1"), on=["programme", *_CELL], how="full", coalesce=True)
        .with_columns(pl.col("u0", "u1", "c0", "c1").fill_null(0.0))
    )
    u0, u1, c0, c1 = map(pl.col, ("u0", "u1", "c0", "c1"))
    # Units that only one release has are a change of volume, whatever became of their coefficient.
    in_both = (u0 > 0) & (u1 > 0)
    revalued = cells.filter(in_both & (c0 != c1)).select(*_CELL, "c0", "c1").unique()
    from_data = pl.col("from_data").fill_null(0.0)
    regions = pl.concat(
        read_table(release, "countries").select("iso3", "who_region") for release in (new, old)
    )
    return (
        cells.join(_due_to_data(project, old, new, revalued, steps), on=_CELL, how="left")
        .join(regions.unique("iso3", keep="first"), on="iso3")
        .select(
            "programme",
            *_CELL,
            "who_region",
            old=u0 * c0,
            new=u1 * c1,
            change=u1 * c1 - u0 * c0,
            volumes=pl.when(in_both).then((u1 - u0) * c0).otherwise(u1 * c1 - u0 * c0),
            source_data=pl.when(in_both).then(u1 * from_data).otherwise(0.0),
            method=pl.when(in_both).then(u1 * (c1 - c0 - from_data)).otherwise(0.0),
        )
        .sort("programme", *_CELL)
    )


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


def _side(release: Release, suffix: str) -> pl.DataFrame:
    """Units and DALYs per unit. Units that had no coefficient count, at nothing."""
    key = ["programme", *_CELL]
    tables = ("annual_impact", "unmodelled_distribution")
    units = pl.concat(read_table(release, table).select(*key, "units") for table in tables)
    return (
        units.drop_nulls("iso3")
        .group_by(key)
        .agg(pl.col("units").sum())
        .join(read_table(release, "coefficients"), on=_CELL, how="left")
        .select(*key, pl.col("units").alias(f"u{suffix}"), pl.col("dalys_per_unit").alias(f"c{suffix}"))
    )


def _due_to_data(
    project: Project, old: Release, new: Release, cells: pl.DataFrame, steps: Sequence[Step]
) -> pl.DataFrame:
    """For each cell, `from_data`: how far the new source data alone move its coefficient."""
    cells = cells.with_columns(first=_makers(project, old, cells), second=_makers(project, new, cells))
    parts = [cells.clear().select(*_CELL, from_data=pl.lit(0.0))]
    for numbers, rows in cells.partition_by("first", "second", as_dict=True).items():
        first, second = (find_release(project, int(str(number))) for number in numbers)
        if _data(first) == _data(second):
            continue
        before, after = rows["c0"], rows["c1"]
        if _method(first) != _method(second):
            after = _looked_up(rows, coefficients_from(second, first, steps))
            # Both ends must come from one version of the code, or its effect would pass for the data's.
            if first.code != code_digest():
                before = _looked_up(rows, coefficients_from(first, first, steps))
        parts.append(rows.select(*_CELL, from_data=after - before))
    return pl.concat(parts)


def _makers(project: Project, release: Release, cells: pl.DataFrame) -> pl.Series:
    """For each cell, the release that worked its coefficient out: this one, or the one that a lock leads to."""
    key = ["product", "year"]
    locks = cells.select(key).join(
        read_table(release, "locked_years"), on=key, how="left", maintain_order="left"
    )
    makers = pl.repeat(release.release, cells.height, dtype=pl.Int64, eager=True)
    for number in locks["locked_to"].drop_nulls().unique():
        theirs = _makers(project, find_release(project, number), cells)
        makers = theirs.zip_with(locks["locked_to"].eq_missing(number), makers)
    return makers


def _looked_up(cells: pl.DataFrame, coefficients: pl.DataFrame) -> pl.Series:
    return cells.join(coefficients, on=_CELL, how="left", maintain_order="left")["dalys_per_unit"].fill_null(
        0.0
    )


def _data(release: Release) -> object:
    files = {file: sha for file, sha in release.checksums.items() if not lies_in("distribution", file)}
    return files, [release.settings.get(table) for table in _READING]


def _method(release: Release) -> object:
    return release.code, {name: table for name, table in release.settings.items() if name not in _NOT_METHOD}
