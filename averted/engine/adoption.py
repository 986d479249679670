"""Gives a new project the tables that another has built, where it would itself build the very same."""

import shutil
from contextlib import suppress

from averted.project.folder import Project

from .running import run_step
from .store import Store
from .table_files import read_record


def adopt_tables(store: Store, other: Project) -> None:
    """A table is copied only if its stamp is the one that it should have here. So nothing private comes with it."""
    for step in store.steps:
        stamp = store.stamp(step)
        if not stamp or store.is_built(step):
            continue
        if step.early:
            run_step(step, store)
            continue
        for table in step.all_tables:
            original, copy = other.table_file(table), store.file_for(table)
            record = read_record(original, verify=False)
            if record and record.stamp == stamp:
                with suppress(OSError):
                    for suffix in (".parquet", ".json"):
                        shutil.copyfile(original.with_suffix(suffix), copy.with_suffix(suffix))
                if read_record(copy) == record:
                    store.take_note(table, record)
