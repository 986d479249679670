"""Works out the coefficients that one release's source data would have given under another's settings."""

import shutil
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl

from averted.build.running import build_tables
from averted.build.steps import Step
from averted.build.store import Store
from averted.errors import AvertedError
from averted.project.folder import Project
from averted.project.settings.mistakes import SETTINGS_FILE
from averted.schema.release_tables import LOCKED_COPIES
from averted.schema.source_tables import SOURCE_TABLES
from averted.schema.tables import TABLES

from .catalog import StoredRelease
from .tables import read_table

_WANTED = "point_coefficients"


def coefficients_from(data: StoredRelease, settings: StoredRelease, steps: Sequence[Step]) -> pl.DataFrame:
    """Starts from the published source tables, so that no file is read again. No year is locked."""
    # GBD's rows were chosen, and numbered, by the diseases in their own release's settings.
    read_for, wanted = (list(each.settings["diseases"].items()) for each in (data, settings))
    if read_for[: len(wanted)] != wanted:
        raise _cannot_split(data, settings, "One of the [diseases] has been changed, moved or removed.")
    given = {name: TABLES[name].conform() for name in ("locked_years", *LOCKED_COPIES)}
    for table in SOURCE_TABLES:
        given[table.name] = read_table(data, table.name) if table.name in data.tables else table.conform()

    # This step takes the place of the readers and of the locks.
    stand_in = Step(tuple(given), lambda inputs: given)
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        shutil.copyfile(settings.file(SETTINGS_FILE), Path(folder, SETTINGS_FILE))
        others = [step for step in steps if given.keys().isdisjoint(step.tables)]
        store = Store(Project(Path(folder)), [stand_in, *others])
        try:
            build_tables(store, [_WANTED])
        except AvertedError as error:
            raise _cannot_split(data, settings, str(error)) from None
        return store.read(_WANTED)


def _cannot_split(data: StoredRelease, settings: StoredRelease, reason: str) -> AvertedError:
    return AvertedError.from_message(
        f"Source data and method cannot be told apart: the data of release {data.release} do not run "
        f"with the settings of release {settings.release}.\n{reason}"
    )
