"""The last asset: the database, which depends on every published table and so on every blocking check."""

import dagster as dg

from averted.publish import PUBLISHED_TABLES, publish
from averted.store import Store

from .factory import asset_key, plain_failures


@dg.asset(
    deps=[asset_key(table.name) for table in PUBLISHED_TABLES],
    group_name="publishing",
    kinds={"duckdb"},
    required_resource_keys={"project"},
)
def database(context: dg.AssetExecutionContext) -> dg.MaterializeResult[None]:
    """output/impact.duckdb. It is built beside the last one, which it replaces only when it is whole."""
    store: Store = context.resources.project
    with plain_failures():
        publish(store)
    path = store.project.database
    return dg.MaterializeResult(
        metadata={
            "path": dg.MetadataValue.path(path),
            "megabytes": round(path.stat().st_size / 1e6, 1),
            "tables": len(PUBLISHED_TABLES) + 1,
        }
    )
