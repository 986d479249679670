"""Gives a new project the tables that another has built. Their stamps decide which of them it then uses."""

import shutil
from collections.abc import Sequence
from contextlib import suppress

from averted.project.folder import Project

from .steps import Step, tables_after

# They depend on the volumes only through their years and their models.
_WITHOUT_VOLUMES = ("years", "population_years", "distributed_models")


def adopt_tables(project: Project, other: Project, steps: Sequence[Step]) -> None:
    """The other's volumes and results are not copied. A table that is stale or damaged is built again as usual."""
    [volumes] = (step for step in steps if "source.distribution" in step.tables)
    private = tables_after(steps, volumes, not_through=_WITHOUT_VOLUMES)
    for table in (name for step in steps for name in step.all_tables if name not in private):
        original, copy = other.table_file(table), project.table_file(table)
        if not copy.exists():
            copy.parent.mkdir(parents=True, exist_ok=True)
            with suppress(OSError):
                for suffix in (".parquet", ".json"):
                    shutil.copyfile(original.with_suffix(suffix), copy.with_suffix(suffix))
    with suppress(OSError):  # The database of those tables, from which a release starts.
        shutil.copytree(other.work / "database", project.work / "database")
