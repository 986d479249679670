"""Runs the refresh job, in this process or on a Dask cluster, and reports its progress by stage."""

from collections.abc import Callable
from threading import Event, Thread
from uuid import uuid4

import dagster as dg

from averted.assets.factory import FORCE_TAG, KNOCK_ON, op_name
from averted.assets.publishing import REMARKS, database
from averted.assets.report import report
from averted.assets.stages import STAGES
from averted.errors import AvertedError, Problem
from averted.project.folder import Project

from .automation import console_logs
from .definitions import refresh_job_of
from .instance import dagster_home
from .progress import OnStep

_QUIET = console_logs("CRITICAL")
_LAUNCH_TAG = "averted/launch"

Listener = Callable[[dg.EventLogEntry], None]


def refresh(project: Project, *, force: bool, on_step: OnStep, dask: str | None = None) -> list[str]:
    """Returns what publishing has to tell the analyst."""
    listen = _stage_counter(on_step)
    tags = {FORCE_TAG: "true"} if force else {}
    job = refresh_job_of(str(project.root), dask)
    with dg.DagsterInstance.from_config(str(dagster_home(project))) as instance:
        if dask:
            events = _run_on_cluster(project, dask, instance, tags, listen)
        else:
            run_id = str(uuid4())
            instance.add_event_listener(run_id, listen)
            result = job.execute_in_process(_QUIET, instance, raise_on_error=False, tags=tags, run_id=run_id)
            events = list(result.all_events)
    if not any(event.is_job_success for event in events):
        raise _failure(events)
    last = [e for e in events if e.is_step_materialization and e.asset_key in (database.key, report.key)]
    remarks = (str(e.step_materialization_data.materialization.metadata[REMARKS].value) for e in last)
    return [line for text in remarks for line in text.splitlines()]


def _stage_counter(on_step: OnStep) -> Listener:
    stage_of = {op_name(step): stage for stage, steps in STAGES.items() for step in steps}
    stage_of |= {asset.op.name: asset.get_asset_spec().group_name for asset in (database, report)}
    stages = list(stage_of.values())
    finished: list[str] = []
    for stage in dict.fromkeys(stages):
        on_step(stage, 0, stages.count(stage))

    def listen(entry: dg.EventLogEntry) -> None:
        if entry.dagster_event and entry.dagster_event.is_step_success:
            stage = stage_of[str(entry.step_key)]
            finished.append(stage)
            on_step(stage, finished.count(stage), stages.count(stage))

    return listen


def _run_on_cluster(
    project: Project, address: str, instance: dg.DagsterInstance, tags: dict[str, str], listen: Listener
) -> list[dg.DagsterEvent]:
    _require_workers(address)
    job = dg.build_reconstructable_job(
        refresh_job_of.__module__,
        refresh_job_of.__name__,
        reconstructable_kwargs={"root": str(project.root), "dask": address},
    )
    launch = {_LAUNCH_TAG: uuid4().hex}
    ended = Event()

    def follow() -> None:
        """The workers write their events straight to the instance, where no listener of ours hears them."""
        cursor, last_look = None, False
        while not last_look:
            last_look = ended.wait(1)
            for run in instance.get_runs(dg.RunsFilter(tags=launch)):
                news = instance.get_records_for_run(run.run_id, cursor, dg.DagsterEventType.STEP_SUCCESS)
                cursor = news.cursor
                for record in news.records:
                    listen(record.event_log_entry)

    follower = Thread(target=follow)
    follower.start()
    try:
        with dg.execute_job(job, instance, run_config=_QUIET, tags=tags | launch) as result:
            return list(result.all_events)
    finally:
        ended.set()
        follower.join()


def _require_workers(address: str) -> None:
    """Without a worker a run would wait for ever, and Dagster's steps cannot share a process."""
    from distributed import Client

    remedy = f"Start the scheduler, and each worker with `dask worker {address} --nthreads 1`."
    try:
        with Client(address) as client:  # type: ignore[no-untyped-call]
            threads = client.nthreads()
    except (OSError, ValueError) as error:
        raise AvertedError(Problem(f"No Dask scheduler answers at {address}: {error}", remedy)) from None
    if set(threads.values()) != {1}:
        what = "has a worker with several threads" if threads else "has no workers"
        raise AvertedError(Problem(f"The Dask cluster at {address} {what}.", remedy))


def _failure(events: list[dg.DagsterEvent]) -> Exception:
    causes: list[str] = []
    knock_ons: list[str] = []
    for event in (event for event in events if event.is_step_failure):
        data, failure = event.step_failure_data, event.step_failure_data.user_failure_data
        if failure is None:
            return RuntimeError(
                f"The step {event.step_key} failed:\n{data.error.to_string() if data.error else ''}"
            )
        # On a cluster, the steps after a failed one run too, and fail for want of its table.
        is_knock_on = KNOCK_ON in failure.metadata and failure.metadata[KNOCK_ON].value
        (knock_ons if is_knock_on else causes).append(str(failure.description))
    if messages := causes or knock_ons[:1]:
        return AvertedError.worded("\n".join(dict.fromkeys(messages)))
    errors = (event.job_failure_data.error for event in events if event.is_job_failure)
    return RuntimeError(
        "\n".join(["The run failed outside any step.", *(e.to_string() for e in errors if e)])
    )
