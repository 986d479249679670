"""Writes output/report.html and output/report.xlsx for the newest release."""

from collections.abc import Callable, Sequence
from pathlib import Path

from averted.build.steps import Step
from averted.errors import AvertedError, Problem
from averted.project.folder import Project
from averted.releases.lookup import records, release_settings
from averted.releases.reading import chosen_release, open_release_database

from .changes import changes_since_last
from .page import page
from .saving import save
from .tables import Sheet, report_tables
from .workbook import workbook

_EXCESS = (
    "Some rows claim more deaths averted than their country has from that cause, so their totals are probably "
    "too high. See Exceeds burden on the sheet Detail."
)


def write_report(project: Project, steps: Sequence[Step]) -> tuple[list[Path], list[Problem]]:
    """The files that were written, and why any was not: one that is held open does not keep back the other.

    `steps` are the pipeline's, which a comparison of releases may have to run.
    """
    release = chosen_release(project)
    changes = changes_since_last(project, release, steps)
    with open_release_database(release) as database:
        tables = report_tables(database)
        sheets = [*tables.values(), Sheet("Changes", changes.summary, changes.totals)]
        remarks = [_EXCESS] * tables["impact"].rows["exceeds_burden"].any() + [changes.summary]
        makers: dict[str, Callable[[], bytes]] = {
            "report.html": lambda: page(database, tables, changes).encode(),
            "report.xlsx": lambda: workbook(
                sheets, records(database, "from release")[0], release_settings(database), remarks
            ),
        }
        written: list[Path] = []
        problems: list[Problem] = []
        for name, make in makers.items():
            try:
                written.append(save(project.output / name, make(), "`averted report`"))
            except AvertedError as error:
                problems += error.problems
    return written, problems
