"""Runs the refresh job in this process, and reports its progress by stage."""

from uuid import uuid4

import dagster as dg

from averted.assets.factory import FORCE_TAG, op_name
from averted.assets.publishing import database
from averted.assets.stages import STAGES
from averted.errors import AvertedError
from averted.project import Project

from .definitions import REFRESH_JOB, definitions
from .instance import dagster_home
from .progress import OnStep

_QUIET = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}


def refresh(project: Project, *, force: bool, on_step: OnStep) -> None:
    job = definitions(project.root).resolve_job_def(REFRESH_JOB)
    stage_of = {op_name(step): stage for stage, steps in STAGES.items() for step in steps}
    stage_of[database.op.name] = database.get_asset_spec().group_name
    stages = list(stage_of.values())
    finished: list[str] = []
    for stage in dict.fromkeys(stages):
        on_step(stage, 0, stages.count(stage))

    def listen(entry: dg.EventLogEntry) -> None:
        if entry.dagster_event and entry.dagster_event.is_step_success:
            stage = stage_of[str(entry.step_key)]
            finished.append(stage)
            on_step(stage, finished.count(stage), stages.count(stage))

    with dg.DagsterInstance.from_config(str(dagster_home(project))) as instance:
        run_id = str(uuid4())
        instance.add_event_listener(run_id, listen)
        tags = {FORCE_TAG: "true"} if force else {}
        result = job.execute_in_process(_QUIET, instance, raise_on_error=False, tags=tags, run_id=run_id)
    if not result.success:
        raise _failure(result)


def _failure(result: dg.ExecuteInProcessResult) -> Exception:
    messages = []
    for event in result.get_step_failure_events():
        data = event.step_failure_data
        if data.user_failure_data is None:
            return RuntimeError(
                f"The step {event.step_key} failed:\n{data.error.to_string() if data.error else ''}"
            )
        messages.append(str(data.user_failure_data.description))
    return (
        AvertedError.worded("\n".join(messages))
        if messages
        else RuntimeError("The run failed before any step.")
    )
