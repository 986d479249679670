"""One asset per open source, and a check on the age of every source."""

from collections.abc import Iterator

import dagster as dg

from averted.build.store import Store
from averted.build.versions import digest
from averted.reference.sources import DOWNLOADS, FOLDER_OF_DOWNLOAD, SOURCES
from averted.sources.downloads.record import read_record
from averted.sources.freshness import staleness

from .factory import plain_failures
from .keys import download_key, table_key

GROUP = "downloads"
_FRESH = "fresh"
_COMPLETE = "complete"


def _download_asset(source: str) -> dg.AssetsDefinition:
    key, folder = download_key(source), FOLDER_OF_DOWNLOAD[source]

    @dg.asset(
        key=key,
        description=f"Downloads to downloads/{folder}/, if averted.toml turns downloads on.",
        group_name=GROUP,
        kinds={"python"},
        required_resource_keys={"project"},
        check_specs=[dg.AssetCheckSpec(_COMPLETE, asset=key, description="Every file was downloaded.")],
        # In a run of all assets, the inputs must be in place before any step takes their checksums.
        op_tags={"dagster/priority": 1},
    )
    def download(context: dg.AssetExecutionContext) -> Iterator[dg.MaterializeResult[None]]:
        from averted.sources.downloads.fetch import Fetched, fetch_source

        store: Store = context.resources.project
        with plain_failures(store):
            settings = store.project.settings.downloads
            wanted = settings.enabled and source in settings.sources
            fetched = fetch_source(store.project, source) if wanted else Fetched([], [], [])
        copies = read_record(store.project, source).copies
        for problem in fetched.problems:
            context.log.warning(problem)
        yield dg.MaterializeResult(
            data_version=dg.DataVersion(digest(sorted((copy.file, copy.sha256) for copy in copies.values()))),
            metadata={"enabled": wanted, "new": len(fetched.new), "unchanged": len(fetched.unchanged)},
            check_results=[_warning(key, _COMPLETE, fetched.problems)],
        )

    return download


DOWNLOAD_ASSETS = [_download_asset(source) for source in DOWNLOADS]


@dg.multi_asset_check(
    specs=[
        dg.AssetCheckSpec(
            _FRESH,
            asset=table_key(source.tables[0]),
            description="Its newest file is within the age that [freshness] allows, and no download is failing.",
        )
        for source in SOURCES.values()
    ],
    required_resource_keys={"project"},
    can_subset=True,
)
def freshness(context: dg.AssetCheckExecutionContext) -> Iterator[dg.AssetCheckResult]:
    store: Store = context.resources.project
    for folder, source in SOURCES.items():
        key = table_key(source.tables[0])
        if dg.AssetCheckKey(key, _FRESH) in context.selected_asset_check_keys:
            with plain_failures(store):
                yield _warning(key, _FRESH, staleness(store.project, folder))


def _warning(key: dg.AssetKey, name: str, problems: list[str]) -> dg.AssetCheckResult:
    return dg.AssetCheckResult(
        passed=not problems,
        asset_key=key,
        check_name=name,
        severity=dg.AssetCheckSeverity.WARN,
        metadata={"problems": dg.MetadataValue.text("\n".join(problems))} if problems else {},
    )
