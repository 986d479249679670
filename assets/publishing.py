"""The release. It depends on every published table and so on every blocking check."""

import dagster as dg

from averted.build.running import build_early_tables, require_blocking_checks
from averted.build.store import Store
from averted.build.versions import code_version
from averted.releases.publish import publish
from averted.schema.tables import TABLES

from .factory import FORCE_TAG, plain_failures
from .keys import table_key
from .stages import STEPS

REMARKS = "remarks"


@dg.asset(
    deps=[table_key(name) for step in STEPS for name in step.tables if TABLES[name].published],
    group_name="publishing",
    kinds={"duckdb"},
    code_version=code_version(),
    required_resource_keys={"project"},
)
def database(context: dg.AssetExecutionContext) -> dg.MaterializeResult[None]:
    """A new release in output/releases/, if anything has changed, and its copy output/impact.duckdb."""
    store: Store = context.resources.project
    with plain_failures(store):
        store.project.mark_unfinished()
        build_early_tables(store, store.step_of)
        require_blocking_checks(store)
        published = publish(store, force=FORCE_TAG in context.run.tags)
    for remark in published.remarks:
        context.log.warning(remark)
    path = store.project.database
    return dg.MaterializeResult(
        data_version=dg.DataVersion(f"release {published.release.release}"),
        metadata={
            "release": published.release.release,
            "new": published.is_new,
            "path": dg.MetadataValue.path(path),
            "megabytes": round(path.stat().st_size / 1e6, 1),
            "tables": len(published.release.tables),
            REMARKS: dg.MetadataValue.text("\n".join(published.remarks)),
        },
    )
