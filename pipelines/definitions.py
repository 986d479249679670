"""What Dagster loads. The project is $AVERTED_PROJECT, or else the current folder."""

import os
from pathlib import Path

import dagster as dg

from averted.assets.downloads import DOWNLOADS, freshness
from averted.assets.factory import ProjectFolder, step_assets
from averted.assets.publishing import database
from averted.assets.report import report
from averted.assets.stages import STAGES
from averted.errors import AvertedError, Problem
from averted.project.folder import PROJECT_VARIABLE

from .automation import REFRESH_JOB, change_sensor, download_job, freshness_job, refresh_job, schedules
from .instance import DASK_VARIABLE


class NoValues(dg.IOManager):
    """Steps hand each other Parquet files through the store, so Dagster has no values to keep."""

    def handle_output(self, context: dg.OutputContext, obj: object) -> None:
        pass

    def load_input(self, context: dg.InputContext) -> None:
        pass


def definitions(root: Path, dask: str | None = None) -> dg.Definitions:
    """`dask` is the address of a scheduler, on whose workers the refresh job then runs."""
    steps = [step_assets(step, stage) for stage, steps in STAGES.items() for step in steps]
    return dg.Definitions(
        assets=[*DOWNLOADS, *steps, database, report],
        asset_checks=[freshness],
        jobs=[
            refresh_job(_dask_executor(dask) if dask else dg.in_process_executor),
            download_job,
            freshness_job,
        ],
        sensors=[change_sensor(root)],
        schedules=schedules(root),
        resources={"project": ProjectFolder(path=str(root)), "io_manager": NoValues()},
        # A process for each step costs seconds, and most steps take a fraction of one.
        executor=dg.in_process_executor,
    )


def refresh_job_of(root: str, dask: str | None) -> dg.JobDefinition:
    """Each worker of a cluster calls this by name, with the same arguments."""
    return definitions(Path(root), dask).resolve_job_def(REFRESH_JOB)


def _dask_executor(address: str) -> dg.ExecutorDefinition:
    try:
        from dagster_dask import dask_executor
    except ImportError:
        remedy = "Install Averted with its extra `dask`, here and on every worker."
        raise AvertedError(Problem("Dask is not installed.", remedy)) from None
    return dask_executor.configured({"cluster": {"existing": {"address": address}}}, "dask_cluster")


@dg.definitions
def defs() -> dg.Definitions:
    return definitions(Path(os.environ.get(PROJECT_VARIABLE) or ".").resolve(), os.environ.get(DASK_VARIABLE))
