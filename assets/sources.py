"""One reader for each input folder."""

from functools import partial

from averted.build.step_inputs import StepInputs
from averted.build.steps import PRODUCT_DEFINITIONS, Built, Step
from averted.reference.sources import OTHER_FILES, SOURCES, Source
from averted.sources.extraction.extract import Context
from averted.sources.reading import Reading, read_folder, read_other_files, refuse_settings_for_no_file
from averted.sources.volumes.names import check_names

_ALL_FOLDERS = (*SOURCES, OTHER_FILES)


def _read(source: Source, given: StepInputs) -> Built:
    units = {name: product.unit for name, product in given.products.items()} if source.own else {}
    context = Context(given.settings, units)
    if source.own:
        check_names(context)
    return _tables(read_folder(given.files(source.name), source.name, context), source.name)


def _read_other_files(given: StepInputs) -> Built:
    refuse_settings_for_no_file(
        [name for folder in _ALL_FOLDERS for name in given.files(folder)], given.settings
    )
    return _tables(read_other_files(given.files(OTHER_FILES), given.settings), OTHER_FILES)


def _tables(reading: Reading, folder: str) -> Built:
    return reading.tables | {f"files.{folder}": reading.files, f"notes.{folder}": reading.notes}


READERS = tuple(
    Step(
        source.tables,
        partial(_read, source),
        working_tables=(f"files.{name}", f"notes.{name}"),
        reads=(PRODUCT_DEFINITIONS,) if source.own else (),
        settings=source.settings,
        folders=(name,),
        early=source.own,
        description=f"Read from inputs/{name}/. {source.description}",
    )
    for name, source in SOURCES.items()
)

OTHER_FILES_READER = Step(
    (f"files.{OTHER_FILES}",),
    _read_other_files,
    working_tables=(f"notes.{OTHER_FILES}",),
    folders=_ALL_FOLDERS,
    early=True,
    description="The files that lie in no source's folder. It also checks that each key of [files] names a file.",
)
