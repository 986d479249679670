"""The input folders and the tables of averted.toml, as assets.

Materialising one changes nothing. It records its version, so that the UI can show what is out of date.
"""

from collections.abc import Iterator

import dagster as dg

from averted.build.store import Store
from averted.build.versions import settings_version
from averted.reference.sources import OTHER_FILES, SOURCES

from .factory import plain_failures
from .keys import download_key, folder_key, settings_key
from .stages import STEPS

SETTINGS_READ = tuple(dict.fromkeys(table for step in STEPS for table in step.settings))

_FOLDER_SPECS = (
    *(
        dg.AssetSpec(
            folder_key(name),
            deps=[download_key(download.name) for download in source.downloads],
            description=f"The files in inputs/{name}/ and downloads/{name}/, and their settings under [files].",
            group_name="sources",
            skippable=True,
        )
        for name, source in SOURCES.items()
    ),
    dg.AssetSpec(
        folder_key(OTHER_FILES),
        description="The files in inputs/ that lie in no source's folder.",
        group_name="bookkeeping",
        skippable=True,
    ),
)
_SETTINGS_SPECS = [
    dg.AssetSpec(
        settings_key(name), description=f"[{name}] in averted.toml.", group_name="settings", skippable=True
    )
    for name in SETTINGS_READ
]


def project_file_versions(store: Store) -> dict[dg.AssetKey, str]:
    folders = {folder_key(name): store.folder_version(name) for name in (*SOURCES, OTHER_FILES)}
    return folders | {
        settings_key(name): settings_version(store.project.settings, name) for name in SETTINGS_READ
    }


@dg.multi_asset(specs=[*_FOLDER_SPECS, *_SETTINGS_SPECS], can_subset=True, required_resource_keys={"project"})
def project_files(context: dg.AssetExecutionContext) -> Iterator[dg.MaterializeResult[None]]:
    store: Store = context.resources.project
    with plain_failures(store):
        versions = project_file_versions(store)
    for key, version in versions.items():
        if key in context.selected_asset_keys:
            yield dg.MaterializeResult(asset_key=key, data_version=dg.DataVersion(version))
