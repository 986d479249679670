"""One reader for each input folder."""

from dataclasses import replace

from averted.engine.step_inputs import StepInputs
from averted.engine.steps import PRODUCT_DEFINITIONS, Built, Step, sql_step
from averted.reference.sources import AREAS, NAMES, OTHER_FILES, SOURCES, Source
from averted.releases.earlier_files import earlier_files
from averted.schema.indicator_tables import POPULATION_YEARS
from averted.schema.source_tables import DISTRIBUTION_AMOUNTS, DISTRIBUTION_PARTS
from averted.sources.names.meanings import check_names
from averted.sources.reading import (
    Reading,
    context_of,
    known_areas,
    read_folder,
    read_other_files,
    refuse_settings_for_no_file,
)

_NAMES, _AREAS = "source.names", SOURCES[AREAS].tables
_VOLUMES, _POPULATION = "distribution", "unpd"
_ACCOUNTS = (DISTRIBUTION_PARTS.name, DISTRIBUTION_AMOUNTS.name)
_ALL_FOLDERS = (*SOURCES, OTHER_FILES)


def _reader(source: Source) -> Step:
    """The user's own files name products. All of those but the names use the names, and the volumes use the areas."""
    name, is_volumes = source.name, source.name == _VOLUMES
    uses_names = source.own and name != NAMES

    def read(given: StepInputs) -> Built:
        answers = given.read(_NAMES).to_dicts() if uses_names else ()
        areas = known_areas(*map(given.read, _AREAS)) if is_volumes else None
        context = context_of(given.settings, given.products if source.own else {}, answers, areas)
        if is_volumes:
            context = replace(context, earlier_files=given.looked_up)
        if name == _POPULATION:
            context = replace(context, years=next(given.read(POPULATION_YEARS).iter_rows(), None))
        if uses_names:
            check_names(context)
        reading = read_folder(given.files(name), name, context)
        accounts = dict(zip(_ACCOUNTS, (reading.parts, reading.amounts), strict=True)) if is_volumes else {}
        return {**_tables(reading, name), **accounts}

    reads = {PRODUCT_DEFINITIONS: source.own, _NAMES: uses_names, **dict.fromkeys(_AREAS, is_volumes)}
    reads[POPULATION_YEARS] = name == _POPULATION
    return Step(
        source.tables,
        read,
        working_tables=(f"files.{name}", f"notes.{name}", *(_ACCOUNTS if is_volumes else ())),
        reads=tuple(table for table, is_read in reads.items() if is_read),
        settings=source.settings,
        folders=(name,),
        lookup=earlier_files if is_volumes else None,
        early=source.own,
        description=f"Read from inputs/{name}/. {source.description}",
    )


def _read_other_files(given: StepInputs) -> Built:
    """The files that lie in no source's folder. It also checks that each key of [files] names a file."""
    refuse_settings_for_no_file(
        [name for folder in _ALL_FOLDERS for name in given.files(folder)], given.settings
    )
    return _tables(read_other_files(given.files(OTHER_FILES), given.settings), OTHER_FILES)


def _tables(reading: Reading, folder: str) -> Built:
    return reading.tables | {f"files.{folder}": reading.files, f"notes.{folder}": reading.notes}


STEPS = (
    *map(_reader, SOURCES.values()),
    sql_step(POPULATION_YEARS, early=True, part_of=SOURCES[_POPULATION].tables[0]),
    Step(
        (f"files.{OTHER_FILES}",),
        _read_other_files,
        working_tables=(f"notes.{OTHER_FILES}",),
        folders=_ALL_FOLDERS,
        early=True,
        part_of="source_files",
    ),
    sql_step("source_files"),
)
