"""The release, which follows every published table and so every blocking check, and then the report."""

from collections.abc import Iterator

import dagster as dg

from averted.engine.running import build_early_tables, require_blocking_checks
from averted.engine.store import Store
from averted.engine.versions import code_version
from averted.releases.publish import publish
from averted.report.writing import write_report

from .graph import OP_OF, last_of
from .resources import plain_failures
from .tables import FORCE_TAG, asset_key, check_result, on_op_done

REMARKS = "remarks"
_WRITTEN = dg.AssetCheckSpec(
    "written", asset="report", description="Both files are those of the newest release."
)


@dg.asset(
    deps=[asset_key(name) for name in sorted(last_of(set(OP_OF)))],
    group_name="publishing",
    kinds={"duckdb"},
    code_version=code_version(),
)
def database(context: dg.AssetExecutionContext, store: dg.ResourceParam[Store]) -> dg.MaterializeResult[None]:
    """A new release in output/releases/, if anything has changed, and its copy output/impact.duckdb."""
    path = store.project.database
    with plain_failures(store):
        store.project.mark_unfinished()
        build_early_tables(store, store.step_of)
        require_blocking_checks(store)
        published = publish(store, force=FORCE_TAG in context.run.tags)
    for remark in published.remarks:
        context.log.warning(remark)
    on_op_done.get()("database")
    return dg.MaterializeResult(
        data_version=dg.DataVersion(f"release {published.release.release}"),
        metadata={
            "release": published.release.release,
            "new": published.is_new,
            "path": dg.MetadataValue.path(path),
            "megabytes": round(path.stat().st_size / 1e6, 1),
            "tables": len(published.release.tables),
            REMARKS: "\n".join(published.remarks),
        },
    )


@dg.asset(
    deps=[database],
    group_name="publishing",
    kinds={"python", "excel"},
    code_version=code_version(),
    check_specs=[_WRITTEN],
)
def report(store: dg.ResourceParam[Store]) -> Iterator[dg.MaterializeResult[None]]:
    """output/report.html and output/report.xlsx, for donors. The release stands even if they cannot be written."""
    with plain_failures(store):
        written, problems = write_report(store.project, store.steps, store.project.settings.project.language)
    if not problems:
        store.project.unfinished_mark.unlink(missing_ok=True)
    remarks = [f"{p.file or ''} {p.what} {p.remedy}".strip() for p in problems]
    on_op_done.get()("report")
    yield dg.MaterializeResult(
        metadata={
            REMARKS: "\n".join(remarks),
            **{path.name: dg.MetadataValue.path(path) for path in written},
        },
        check_results=[check_result(_WRITTEN, remarks)],
    )
