"""The Dagster asset behind each table, folder and table of settings, and the data version that it reports."""

import dagster as dg

from averted.build.steps import Step
from averted.build.store import Store
from averted.build.versions import digest

from .stages import STEPS

_ASSET_OF_TABLE = {table: step.tables[0] for step in STEPS for table in step.working_tables}


def table_key(table: str) -> dg.AssetKey:
    """A working table belongs to the first asset of its step."""
    return dg.AssetKey(_ASSET_OF_TABLE.get(table, table).split("."))


def folder_key(folder: str) -> dg.AssetKey:
    return dg.AssetKey(["inputs", folder])


def settings_key(table: str) -> dg.AssetKey:
    return dg.AssetKey(["settings", table])


def download_key(download: str) -> dg.AssetKey:
    return dg.AssetKey(["download", download])


def parent_keys(step: Step) -> list[dg.AssetKey]:
    keys = (*map(folder_key, step.folders), *map(settings_key, step.settings), *map(table_key, step.parents))
    return list(dict.fromkeys(keys))


def table_version(store: Store, table: str) -> str:
    """The data version of an asset covers its working tables too."""
    step = store.step_of[table]
    tables = (table, *step.working_tables) if table == step.tables[0] else (table,)
    return digest(*map(store.version, tables))
