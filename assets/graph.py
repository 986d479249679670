"""The graph that Dagster shows: which steps make up each asset, and which arrows lead to it."""

from dataclasses import dataclass
from functools import cache

from averted.engine.steps import Step
from averted.engine.store import Store
from averted.engine.versions import digest
from averted.reference.sources import SOURCES

from .stages import STAGES, STEPS

SETTINGS = "inputs.settings"
INPUTS = (SETTINGS, *(f"inputs.{folder}" for folder in SOURCES))
"""averted.toml and the input folders. An asset's key is its name, with a slash for the dot."""

ASSET_OF = {
    table: step.part_of or (table if table in step.tables else step.tables[0])
    for step in STEPS
    for table in step.all_tables
}


@dataclass(frozen=True, eq=False)
class Op:
    """The steps that Dagster runs as one, and the assets that they give."""

    assets: tuple[str, ...]
    stage: str
    steps: tuple[Step, ...]

    @property
    def name(self) -> str:
        return self.assets[0].replace(".", "_")

    @property
    def is_graph(self) -> bool:
        """Whether its steps are all parts of an asset that is no table. They then run side by side."""
        return all(step.part_of for step in self.steps)

    @property
    def code_version(self) -> str:
        return digest([step.code_version for step in self.steps])

    @property
    def reads(self) -> set[str]:
        """Tables and inputs."""
        names = {table for step in self.steps for table in step.parents}
        names |= {f"inputs.{folder}" for step in self.steps for folder in step.folders if folder in SOURCES}
        names |= {SETTINGS for step in self.steps if step.settings}
        return {name for name in names if ASSET_OF.get(name) not in self.assets}


_RESULTS = {table: step.tables for step in STEPS if not step.part_of for table in step.tables}
_STAGE_OF = {
    _RESULTS.get(s.part_of, (s.part_of,)) if s.part_of else s.tables: stage
    for stage in STAGES
    for s in STAGES[stage]
}
OPS = [
    Op(assets, stage, tuple(step for step in STEPS if ASSET_OF[step.tables[0]] in assets))
    for assets, stage in _STAGE_OF.items()
]
OP_OF = {asset: op for op in OPS for asset in op.assets}


@cache
def parents(op: Op) -> list[str]:
    """The assets with an arrow to this op's. Some are left out where a longer path leads from them already.

    Those are the settings and the models, which are read all over, and an asset that is read only for a working table.
    """
    read = {ASSET_OF.get(name, name) for name in op.reads}
    always = {name for name in op.reads if name in OP_OF and OP_OF[name].stage not in ("inputs", "models")}
    return sorted(always | last_of(read))


def last_of(assets: set[str]) -> set[str]:
    """Those that lead to none of the others."""
    return assets.difference(*(ancestors(OP_OF[name]) for name in assets if name in OP_OF))


@cache
def ancestors(op: Op) -> set[str]:
    return set(parents(op)).union(*(ancestors(OP_OF[name]) for name in parents(op) if name in OP_OF))


def data_version(store: Store, asset: str) -> str:
    """The version of all that the asset stands for, its working tables included."""
    if asset == SETTINGS:
        return digest(store.project.settings.model_dump_json())
    if asset in INPUTS:
        return store.folder_version(asset.removeprefix("inputs."))
    return digest([store.version(table) for table in ASSET_OF if ASSET_OF[table] == asset])
