"""Chooses the assets of a refresh. One that is not chosen costs nothing, not even Dagster's events."""

from collections.abc import Mapping

import dagster as dg

from averted.assets.graph import INPUTS, OP_OF, ancestors, data_version, parents
from averted.assets.inputs import input_files
from averted.assets.publishing import database, report
from averted.assets.tables import asset_key
from averted.engine.store import Store

# The tags in which Dagster shows the versions of a materialisation. Without them, every asset is recorded again.
_DATA_VERSION = "dagster/data_version"
_CODE_VERSION = "dagster/code_version"
_INPUT_VERSION = "dagster/input_data_version/"
_NEVER_MATERIALISED = "INITIAL"


def assets_to_refresh(store: Store, instance: dg.DagsterInstance) -> list[dg.AssetKey]:
    """The assets whose tables are stale, and those of which Dagster's record is no longer true.

    The second kind are not built again. They were built early or for a draft, or have a parent that changed in a
    part that they do not read. Recording them keeps the UI from showing them as out of date.
    """
    recorded = _last_materialisations(instance)
    stale = {name for name, op in OP_OF.items() if not all(map(store.is_built, op.steps))}
    # Everything below a stale asset runs too: Dagster puts assets in order only along the arrows of those that run.
    built = [name for name, op in OP_OF.items() if stale.isdisjoint({name, *ancestors(op)})]
    versions = {key: tags.get(_DATA_VERSION) for key, tags in recorded.items()}
    versions |= {asset_key(name): data_version(store, name) for name in (*INPUTS, *built)}

    def is_recorded(name: str) -> bool:
        key, op = asset_key(name), OP_OF.get(name)
        expected = {_DATA_VERSION: versions[key]} | ({_CODE_VERSION: op.code_version} if op else {})
        for parent in map(asset_key, parents(op)) if op else input_files.asset_deps[key]:
            expected[_INPUT_VERSION + "/".join(parent.path)] = versions.get(parent, _NEVER_MATERIALISED)
        return expected.items() <= recorded.get(key, {}).items()

    settled = set(filter(is_recorded, (*INPUTS, *built)))
    return [*(asset_key(name) for name in (*INPUTS, *OP_OF) if name not in settled), database.key, report.key]


def _last_materialisations(instance: dg.DagsterInstance) -> dict[dg.AssetKey, Mapping[str, str]]:
    """The tags of each. An asset that a later run failed to materialise counts as never materialised."""
    found = {}
    for record in instance.get_asset_records():
        entry = record.asset_entry
        event = entry.last_materialization
        if event and event.asset_materialization and event.run_id == entry.last_run_id:
            found[entry.asset_key] = event.asset_materialization.tags or {}
    return found
