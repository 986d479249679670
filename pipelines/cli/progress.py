"""Shows the progress of downloads, and of a refresh by stage: as bars in a terminal, and as plain lines anywhere else."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from datetime import timedelta
from time import monotonic

import click
from rich.console import Console
from rich.filesize import decimal
from rich.progress import (
    BarColumn,
    DownloadColumn,
    MofNCompleteColumn,
    Progress,
    SpinnerColumn,
    Task,
    TimeRemainingColumn,
    TransferSpeedColumn,
)

_LINE_SECONDS = 10


@contextmanager
def stage_progress(stages: Mapping[str, str]) -> Iterator[Callable[[str], None]]:
    """`stages` has the stage of each op that will run. Gives a function to call with each op that is done."""
    console, waiting = Console(stderr=True), dict(stages)
    columns = (SpinnerColumn(finished_text="+"), "{task.description}", BarColumn(), MofNCompleteColumn())
    with Progress(*columns, console=console, redirect_stdout=False, disable=not console.is_terminal) as bars:
        tasks = {
            stage: bars.add_task(stage.capitalize(), total=n) for stage, n in Counter(stages.values()).items()
        }

        def done(op: str) -> None:
            if stage := waiting.pop(op, None):
                bars.advance(tasks[stage])
                if stage not in waiting.values() and not console.is_terminal:
                    click.echo(f"{stage.capitalize()}: done", err=True)

        yield done


@contextmanager
def download_progress(source: str) -> Iterator[Callable[[str, int, int | None], None]]:
    """One bar, for the file that is coming in. Outside a terminal, a line every ten seconds."""
    console = Console(stderr=True)
    amounts = (DownloadColumn(), TransferSpeedColumn(), TimeRemainingColumn(), "left")
    columns = (SpinnerColumn(), "{task.description}", BarColumn(), *amounts)
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bars:
        bars.add_task(source, total=None)
        last_line = monotonic()

        def show(key: str, size: int, total: int | None) -> None:
            nonlocal last_line
            [task] = bars.tasks
            # A new reply starts a new estimate, in which the part from an earlier attempt does not count.
            if size == 0 or total != task.total:
                bars.remove_task(task.id)
                name = source if key == source else f"{source}: {key.removeprefix(f'{source}/')}"
                bars.add_task(name, total=total, completed=size)
                return
            bars.update(task.id, completed=size)
            if not console.is_terminal and monotonic() - last_line >= _LINE_SECONDS:
                last_line = monotonic()
                click.echo(_in_words(task), err=True)

        yield show


def _in_words(task: Task) -> str:
    whole = f" of {decimal(int(task.total))}" if task.total else ""
    left = f", {timedelta(seconds=task.time_remaining)} left" if task.time_remaining else ""
    return f"{task.description}: {decimal(int(task.completed))}{whole}{left}"
