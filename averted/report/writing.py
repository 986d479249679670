"""Writes a page and a workbook for the newest release: for all of it, or for one programme, donor or period."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from duckdb import DuckDBPyConnection

from averted.engine.steps import Step
from averted.engine.versions import digest
from averted.errors import AvertedError, Problem
from averted.language.catalogue import SHEET, current_language, speaking
from averted.language.messages import message, say
from averted.project.folder import Project
from averted.releases.catalog import StoredRelease
from averted.releases.lookup import records, release_settings
from averted.releases.outputs import PAGE, WORKBOOK, release_mark
from averted.releases.reading import chosen_release, open_release_database
from averted.sources.names.workbook import write_figures_workbook

from .calculator import calculator_data
from .changes import changes_since_last
from .doubts import doubts_about_amounts
from .excerpt import Choice, choose, excerpt
from .findings import findings
from .missing_files import missing_files
from .money import questions_about_costs
from .open_figures import figures_to_ask
from .page import page
from .saving import save
from .tables import ReportTable, report_tables
from .translation import translate_tables
from .wording import label
from .workbook import workbook

Written = tuple[list[Path], list[Problem]]
"""The files that were written, and a problem for each that was not. If one fails, the other is written."""

_MOST_DOUBTS = 5
_LONGEST_STEM = 80


def write_report(project: Project, steps: Sequence[Step], language: str) -> Written:
    """`steps` are the pipeline's, which a comparison of releases may have to run."""
    release = chosen_release(project)
    with speaking(language):
        changes = changes_since_last(project, release, steps)
    with open_release_database(release) as database, speaking(language):
        translate_tables(database, release.settings["products"])
        if figures := figures_to_ask(database):
            with suppress(
                OSError
            ):  # The report has the same questions, and says so if it cannot be saved either.
                write_figures_workbook(project, figures)
        tables = report_tables(database)
        sheets = [*tables.values(), ReportTable(message("Changes", SHEET), changes.summary, changes.totals)]
        return _saved(
            {
                project.output / PAGE: lambda: page(
                    release, database, tables, changes, calculator_data(project, release, database)
                ).encode(),
                project.output / WORKBOOK: lambda: _workbook(release, database, sheets, changes.summary),
            }
        )


def write_excerpt(
    project: Project,
    steps: Sequence[Step],
    language: str,
    programme: str | None,
    breakdown: tuple[str, str] | None,
    period: str | None = None,
) -> Written:
    """The report of one programme, value of a breakdown or period, or of several of those at once, in output/reports/."""
    release = chosen_release(project)
    choice = choose(release, programme, breakdown, period)
    stem = project.output / "reports" / _file_stem(choice)
    with excerpt(release, choice, steps) as database, speaking(language):
        translate_tables(database, release.settings["products"])
        tables = report_tables(database)
        return _saved(
            {
                Path(f"{stem}.html"): lambda: page(
                    release, database, tables, subject=choice.subject, period=choice.period
                ).encode(),
                Path(f"{stem}.xlsx"): lambda: _workbook(release, database, list(tables.values())),
            }
        )


def _file_stem(choice: Choice) -> str:
    """Two choices never share a name, or one donor's report could be sent in the place of another's."""
    period = ("period", choice.period) if choice.period else ()
    parts = [part for part in (choice.programme, choice.breakdown, choice.value, *period) if part]
    stem = "_".join(re.sub(r"[\W_]+", "-", part).strip("-") for part in parts)[:_LONGEST_STEM]
    is_plain = all(re.fullmatch(r"[^\W_]+( [^\W_]+)*", part) for part in parts) and len(stem) < _LONGEST_STEM
    return f"report_{stem}" + ("" if is_plain else f"_{digest(choice, *period)[:6]}")


def _workbook(
    release: StoredRelease, database: DuckDBPyConnection, sheets: list[ReportTable], *remarks: str
) -> bytes:
    [record] = records(database, "from release")
    warnings = (
        f"{each.heading}. {each.meaning} "
        + say("See {column} on the sheet Detail.", column=label(each.column))
        for each, rows in findings(database).items()
        if rows and each.is_warning
    )
    notes = [
        *doubts_about_amounts(database)[:_MOST_DOUBTS],
        *missing_files(database),
        *warnings,
        *questions_about_costs(database),
        *remarks,
    ]
    return workbook(
        sheets, record, release_settings(database), notes, release_mark(release, current_language())
    )


def _saved(contents: Mapping[Path, Callable[[], bytes]]) -> Written:
    written: list[Path] = []
    problems: list[Problem] = []
    for path, content in contents.items():
        try:
            written.append(save(path, content(), "`averted report`"))
        except AvertedError as error:
            problems += error.problems
    return written, problems
