"""What Dagster loads. The project is $AVERTED_PROJECT, or else the current folder."""

import os
from pathlib import Path

import dagster as dg

from averted.assets.factory import ProjectFolder, step_assets
from averted.assets.publishing import database
from averted.assets.stages import STAGES
from averted.project import PROJECT_VARIABLE

REFRESH_JOB = "refresh"


def definitions(root: Path) -> dg.Definitions:
    return dg.Definitions(
        assets=[*(step_assets(step, stage) for stage, steps in STAGES.items() for step in steps), database],
        jobs=[
            dg.define_asset_job(REFRESH_JOB, description="Reads every input, and publishes a new database.")
        ],
        resources={"project": ProjectFolder(path=str(root)), "io_manager": dg.mem_io_manager},
        # A process for each step costs seconds, and most steps take a fraction of one.
        executor=dg.in_process_executor,
    )


@dg.definitions
def defs() -> dg.Definitions:
    return definitions(Path(os.environ.get(PROJECT_VARIABLE) or ".").resolve())
