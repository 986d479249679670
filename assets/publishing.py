"""The last asset: the release, which depends on every published table and so on every blocking check."""

import dagster as dg

from averted.build.steps import require_blocking_checks
from averted.build.store import Store
from averted.releases.publish import PUBLISHED_TABLES, publish

from .factory import FORCE_TAG, asset_key, plain_failures
from .stages import STEPS

REMARKS = "remarks"


@dg.asset(
    deps=[asset_key(table.name) for table in PUBLISHED_TABLES],
    group_name="publishing",
    kinds={"duckdb"},
    required_resource_keys={"project"},
)
def database(context: dg.AssetExecutionContext) -> dg.MaterializeResult[None]:
    """A new release in output/releases/, if anything has changed, and its copy output/impact.duckdb."""
    store: Store = context.resources.project
    with plain_failures():
        require_blocking_checks(STEPS, store)
        published = publish(store, force=FORCE_TAG in context.run.tags)
    for remark in published.remarks:
        context.log.warning(remark)
    path = store.project.database
    return dg.MaterializeResult(
        metadata={
            "release": published.release.release,
            "new": published.is_new,
            "path": dg.MetadataValue.path(path),
            "megabytes": round(path.stat().st_size / 1e6, 1),
            "tables": len(published.release.tables),
            REMARKS: dg.MetadataValue.text("\n".join(published.remarks)),
        }
    )
