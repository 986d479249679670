from dataclasses import replace

import polars as pl
import pytest
from small_sources import SIZES

from averted.assets.stages import STEPS
from averted.engine.running import build_tables
from averted.engine.setting_tables import countries
from averted.engine.store import Store

_MANY_FILES = ("who", "worldbank", "dhs")


@pytest.fixture(scope="session")
def tables_of(new_folder, with_small_sources):
    """`tables_of(folder, *names)` builds tables from some of the small sources, and gives their rows.

    To be quick, the world has three countries, and the folders with many files are read only once.
    """
    whole = with_small_sources(new_folder())
    read = {folder: whole.read_source(folder) for folder in _MANY_FILES}

    def quicker(step):
        def of_present_files(given):
            present = pl.col("file").is_in(list(given.files(step.folders[0])))
            return {name: rows.filter(present) for name, rows in read[step.folders[0]].items()}

        if step.tables == ("countries",):
            few = countries().filter(pl.col("iso3").is_in(list(SIZES)))
            return replace(step, build=lambda given: {"countries": few})
        return replace(step, build=of_present_files) if step.folders in zip(_MANY_FILES) else step

    steps = list(map(quicker, STEPS))

    def tables(folder, *names):
        store = Store(folder.project, steps)
        build_tables(store, names)
        return [store.read(name) for name in names]

    return tables
