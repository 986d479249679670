"""One asset per open source, and a check on the age of every source."""

from collections.abc import Iterator

import dagster as dg

from averted.build.store import Store
from averted.project.settings.operations import OPEN_SOURCES, OpenSource
from averted.sources.catalog import SOURCES
from averted.sources.downloads.record import FOLDERS
from averted.sources.freshness import staleness

from .factory import asset_key, download_key, plain_failures

GROUP = "downloads"
_FRESH = "fresh"
_COMPLETE = "complete"


def _download_asset(source: OpenSource) -> dg.AssetsDefinition:
    key, folder = download_key(source), FOLDERS[source]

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
        with plain_failures():
            settings = store.project.settings.downloads
            wanted = settings.enabled and source in settings.sources
            fetched = fetch_source(store.project, source) if wanted else Fetched([], [], [])
        for problem in fetched.problems:
            context.log.warning(problem)
        yield dg.MaterializeResult(
            metadata={"enabled": wanted, "new": len(fetched.new), "unchanged": len(fetched.unchanged)},
            check_results=[_warning(key, _COMPLETE, fetched.problems)],
        )

    return download


DOWNLOADS = [_download_asset(source) for source in OPEN_SOURCES]


@dg.multi_asset_check(
    specs=[
        dg.AssetCheckSpec(
            _FRESH,
            asset=asset_key(source.tables[0]),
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
        key = asset_key(source.tables[0])
        if dg.AssetCheckKey(key, _FRESH) in context.selected_asset_check_keys:
            with plain_failures():
                yield _warning(key, _FRESH, staleness(store.project, folder))


def _warning(key: dg.AssetKey, name: str, problems: list[str]) -> dg.AssetCheckResult:
    return dg.AssetCheckResult(
        passed=not problems,
        asset_key=key,
        check_name=name,
        severity=dg.AssetCheckSeverity.WARN,
        metadata={"problems": dg.MetadataValue.text("\n".join(problems))} if problems else {},
    )
