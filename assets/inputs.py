"""The first stage: the settings, and one reader for each input folder."""

from functools import partial

from averted.build.setting_tables import rule_tables
from averted.build.steps import Built, Step
from averted.build.store import Store
from averted.schema.setting_tables import SETTING_TABLES
from averted.sources.catalog import SOURCES, read_source, read_strays


def _read(folder: str, store: Store) -> Built:
    reading = read_source(store.project, folder)
    return reading.tables | {f"files.{folder}": reading.files, f"notes.{folder}": reading.notes}


def _list_files(store: Store) -> Built:
    strays = read_strays(store.project)
    return {
        "source_files": [*(store.read(f"files.{folder}") for folder in SOURCES), strays.files],
        "notes.strays": strays.notes,
    }


SETTINGS = (
    Step(
        ("settings", "countries", "products", "parameters"),
        (),
        lambda store: rule_tables(store.project),
        "python",
        side_tables=tuple(table.name for table in SETTING_TABLES if table.name.startswith("rules.")),
    ),
)

READERS = (
    *(
        Step(
            source.tables,
            ("countries",),
            partial(_read, folder),
            "polars",
            f"Read from inputs/{folder}/. {source.description}",
            (f"files.{folder}", f"notes.{folder}"),
        )
        for folder, source in SOURCES.items()
    ),
    Step(
        ("source_files",),
        tuple(f"files.{folder}" for folder in SOURCES),
        _list_files,
        "polars",
        side_tables=("notes.strays",),
    ),
)
