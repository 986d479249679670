"""What changed between a release and the one before it."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import polars as pl

from averted.engine.steps import Step
from averted.errors import AvertedError
from averted.language.catalogue import ENGLISH, speaking
from averted.language.messages import message, say
from averted.project.folder import Project
from averted.releases.catalog import StoredRelease, find_release, release_numbers
from averted.releases.changes import changed_files, changed_settings
from averted.releases.diff import impact_changes, moved_totals

from .wording import day

_OF_FILES = {
    "added": message("{file} was added."),
    "removed": message("{file} was removed."),
    "changed": message("{file} was changed."),
}


@dataclass(frozen=True)
class Changes:
    summary: str
    totals: pl.DataFrame = field(default_factory=pl.DataFrame)
    """The totals that moved, by programme and year, each with the parts of its move."""
    causes: list[str] = field(default_factory=list)


def changes_since_last(project: Project, new: StoredRelease, steps: Sequence[Step]) -> Changes:
    earlier = [number for number in release_numbers(project) if number < new.release]
    if not earlier:
        return Changes(say("This is the first release, so there is nothing to compare it with."))
    try:
        old = find_release(project, earlier[-1])
        with speaking(ENGLISH):  # It may run steps.
            totals = moved_totals(impact_changes(project, old, new, steps))
    except AvertedError:
        return Changes(
            say(
                "This release could not be compared with release {release}. `averted diff` says why.",
                release=earlier[-1],
            )
        )

    causes = [say(_OF_FILES[what], file=file) for file, what in changed_files(old, new).items()]
    causes += [say("The setting {name} was changed.", name=name) for name in changed_settings(old, new)]
    if old.code != new.code:
        causes.append(say("Averted itself was changed."))
    summary = (
        message("These totals of DALYs averted have moved since release {release}, of {day}.")
        if totals.height
        else message("No programme's DALYs averted have moved since release {release}, of {day}.")
    )
    return Changes(say(summary, release=old.release, day=day(old.published_at)), totals, causes)
