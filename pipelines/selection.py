"""Chooses the assets of a refresh. A step that is not chosen costs nothing, not even Dagster's events."""

from collections.abc import Iterable, Mapping

import dagster as dg

from averted.assets.keys import folder_key, parent_keys, settings_key, table_key, table_version
from averted.assets.project_files import project_file_versions, project_files
from averted.assets.publishing import database
from averted.assets.report import report
from averted.build.steps import Step
from averted.build.store import Store

# The tags in which Dagster keeps the versions of a materialisation.
_DATA_VERSION = "dagster/data_version"
_CODE_VERSION = "dagster/code_version"
_INPUT_VERSION = "dagster/input_data_version/"
_NEVER_MATERIALISED = "INITIAL"

Tags = Mapping[str, str]


def assets_to_refresh(store: Store, instance: dg.DagsterInstance) -> list[dg.AssetKey]:
    """The assets whose tables are stale, and those of which Dagster's record is no longer true.

    The second kind are not built again. They were built early, or have a parent that changed in a part that
    they do not read. Recording them keeps the UI from showing them as out of date.
    """
    recorded = _last_materialisations(instance)
    versions = {key: tags.get(_DATA_VERSION) for key, tags in recorded.items()}
    chosen = []

    def choose_unless_recorded(
        key: dg.AssetKey, version: str | None, parents: Iterable[dg.AssetKey], more: Tags
    ) -> None:
        versions[key] = version
        inputs = {_INPUT_VERSION + p.to_user_string(): versions.get(p, _NEVER_MATERIALISED) for p in parents}
        expected = {_DATA_VERSION: version, **inputs, **more}
        if version is None or not expected.items() <= recorded.get(key, {}).items():
            chosen.append(key)

    for key, version in project_file_versions(store).items():
        choose_unless_recorded(key, version, project_files.asset_deps[key], {})
    for step in store.steps:
        for table in step.tables:
            current = table_version(store, table) if store.is_built(step) else None
            choose_unless_recorded(
                table_key(table), current, parent_keys(step), {_CODE_VERSION: step.code_version}
            )
    return [*chosen, database.key, report.key]


def assets_that_show(mistakes: Iterable[Step]) -> list[dg.AssetKey]:
    """A run of these fails with the mistakes that the early steps found, and marks no other asset as failed."""
    keys = (
        key
        for step in mistakes
        for key in (
            *map(folder_key, step.folders),
            *map(settings_key, step.settings),
            *map(table_key, step.tables),
        )
    )
    return list(dict.fromkeys(keys))


def _last_materialisations(instance: dg.DagsterInstance) -> dict[dg.AssetKey, Tags]:
    """An asset that a later run failed to materialise counts as never materialised."""
    found = {}
    for record in instance.get_asset_records():
        entry = record.asset_entry
        event = entry.last_materialization
        if event and event.asset_materialization and event.run_id == entry.last_run_id:
            found[entry.asset_key] = event.asset_materialization.tags or {}
    return found
