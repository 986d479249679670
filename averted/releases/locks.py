"""Takes the coefficients of locked years from the releases that they are locked to."""

from collections import defaultdict

import numpy as np
import polars as pl

from averted.build.fingerprint import code_digest
from averted.products.cells import cells_of
from averted.project.folder import Project
from averted.project.settings.mistakes import bad_setting
from averted.schema.release_tables import LOCKED_COPIES
from averted.schema.tables import TABLES

from .catalog import Release, find_release, release_numbers
from .tables import read_table


def locked_tables(project: Project, years: list[int]) -> dict[str, list[pl.DataFrame]]:
    """Only for the project's `years`. A product that a release did not have is not locked."""
    years_of: dict[int, list[int]] = defaultdict(list)
    for year, number in project.settings.locked_years.items():
        if number not in release_numbers(project):
            what = f"locked_years.{year} names a release that is not in output/releases/."
            raise bad_setting(what, "`averted releases` lists them.", number)
        if int(year) in years:
            years_of[number].append(int(year))

    tables: dict[str, list[pl.DataFrame]] = {name: [] for name in ("locked_years", *LOCKED_COPIES)}
    for number, locked in years_of.items():
        for name, rows in _from_release(project, find_release(project, number), locked).items():
            tables[name].append(rows)
    return tables


def _from_release(project: Project, release: Release, years: list[int]) -> dict[str, pl.DataFrame]:
    products = read_table(release, "products").filter(pl.col("product").is_in(list(project.products)))
    wanted = pl.col("year").is_in(years) & pl.col("product").is_in(products["product"].to_list())
    tables = {
        name: TABLES[name].conform(read_table(release, table).filter(wanted))
        for name, table in LOCKED_COPIES.items()
    }
    cells = pl.concat(
        tables[name].select("product", "year") for name in ("locked_coefficients", "locked_gaps")
    )

    def refuse(year: int, what: str, remedy: str) -> Exception:
        return bad_setting(
            f"locks {year} to release {release.release}, {what}.", f"{remedy}, or remove the lock."
        )

    for year in set(years) - set(cells["year"]):
        raise refuse(year, "which does not cover that year", "Name a release that does")
    for name, value in project.settings.method.model_dump().items():
        if (then := release.settings["method"].get(name, value)) != value:
            what = f"whose method.{name} is {str(then).lower()}: totals would mix two kinds of DALY"
            raise refuse(years[0], what, "Set it back")
    for name, model, unit in products.select("product", "model", "unit").rows():
        if (model, unit) != (project.products[name].model.name, project.products[name].unit):
            raise refuse(
                years[0], f"where {name} has another model or unit", "Give the new product a new name"
            )
    changed = _remodelled(project, tables)
    if changed and release.code == code_digest():
        raise refuse(years[0], f"where {changed} is declared otherwise", "Give the new product a new name")
    if changed and project.settings.uncertainty.draws:
        what = (
            f"but the model of {changed} has changed since, so its intervals would not fit its coefficients"
        )
        raise refuse(years[0], what, f"Use Averted {release.averted_version}, set uncertainty.draws to 0")
    return tables | {"locked_years": cells.unique().with_columns(locked_to=release.release)}


def _remodelled(project: Project, tables: dict[str, pl.DataFrame]) -> str | None:
    """A product whose locked inputs no longer give its locked coefficients."""
    modelled = pl.col("basis") != "imported"
    inputs = tables["locked_inputs"].filter(modelled)
    for (name,), rows in (
        tables["locked_coefficients"].filter(modelled).group_by("product", maintain_order=True)
    ):
        product = project.products[str(name)]
        cells = cells_of(product, inputs, rows)
        now = product.model.run(cells.inputs, project.settings.method.convention).total.dalys
        if not np.allclose(now, rows.sort("iso3", "year")["dalys_per_unit"].to_numpy(), rtol=1e-9, atol=0):
            return product.name
    return None
