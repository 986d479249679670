"""A project folder: where its files are, and what its settings say."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from averted.errors import AvertedError, Problem
from averted.project.settings.mistakes import SETTINGS_FILE
from averted.reference.sources import OTHER_FILES, SOURCES

if TYPE_CHECKING:
    from averted.project.settings.sections import Settings

PROJECT_VARIABLE = "AVERTED_PROJECT"
INPUT_ROOTS = ("inputs", "downloads")


@dataclass(frozen=True)
class Project:
    """Settings are read on first use, so that commands which only read the database start quickly."""

    root: Path

    @property
    def output(self) -> Path:
        return self.root / "output"

    @property
    def database(self) -> Path:
        return self.output / "impact.duckdb"

    @property
    def releases(self) -> Path:
        return self.output / "releases"

    @property
    def downloads(self) -> Path:
        return self.root / "downloads"

    @property
    def work(self) -> Path:
        """Holds what Averted keeps between runs. Deleting it loses the history of runs, and Dagster's settings."""
        return self.root / ".averted"

    def table_file(self, table: str) -> Path:
        """Where a step stores a table. Only the store knows whether it is current."""
        return self.work / "tables" / f"{table}.parquet"

    @property
    def download_lock(self) -> Path:
        return self.work / "download.lock"

    @property
    def run_lock(self) -> Path:
        return self.work / "run.lock"

    @property
    def unfinished_mark(self) -> Path:
        """This file exists from when a refresh starts, or a table is built, until a report is written."""
        return self.work / "unfinished"

    def mark_unfinished(self) -> None:
        self.work.mkdir(exist_ok=True)
        self.unfinished_mark.touch()

    @cached_property
    def settings_bytes(self) -> bytes:
        self.require_settings_file()
        return (self.root / SETTINGS_FILE).read_bytes()

    @cached_property
    def settings(self) -> "Settings":
        from averted.project.settings.load import parse_settings

        return parse_settings(self.settings_bytes)

    def require_settings_file(self) -> None:
        """Raise if the folder is not a project. The settings themselves are not checked."""
        if not (self.root / SETTINGS_FILE).is_file():
            remedy = "Name your project with --project DIR, or make one with `averted init DIR`."
            raise AvertedError(Problem(f"{self.root} has no {SETTINGS_FILE}.", remedy))

    def input_files(self, folder: str = "") -> list[Path]:
        """The files in one input folder, or in all. Hidden files and Office's lock files are left out."""
        return sorted(path for root in INPUT_ROOTS for path in _files_below(self.root / root / folder))

    def files_in(self, folder: str) -> dict[str, Path]:
        """The path of each file in a source's folder, by name. `OTHER_FILES` gives those in no such folder."""
        if folder != OTHER_FILES:
            return {self.name_of(path): path for path in self.input_files(folder)}
        placed = {path for source in SOURCES for path in self.input_files(source)}
        return {
            self.name_of(path): path
            for path in self.input_files()
            # On Windows, inputs/GBD/a.csv and inputs/gbd/a.csv are one file.
            if path not in placed and not any(path.name == p.name and path.samefile(p) for p in placed)
        }

    def name_of(self, path: Path) -> str:
        """How tables and messages refer to a file: the same on every platform."""
        return path.relative_to(self.root).as_posix()


def unreachable_link(link: Path) -> AvertedError:
    what = "is a link to something that is not there, so its data would be missing from the results."
    remedy = "Connect the drive or the share that it leads to. If it is no longer needed, remove the link."
    return AvertedError(Problem(what, remedy, str(link)))


def _files_below(folder: Path, visited: tuple[Path, ...] = ()) -> Iterator[Path]:
    """Follows links to folders, as to a team's shared copy of a source, unless they go round in a circle."""
    if os.path.lexists(folder) and not os.path.exists(folder):  # noqa: PTH110 (Path.exists raises for a dead share)
        raise unreachable_link(folder)
    if folder.is_dir() and (real := folder.resolve()) not in visited:
        for path in folder.iterdir():
            if not _is_clutter(path.name):
                yield from [path] if path.is_file() else _files_below(path, (*visited, real))


def _is_clutter(name: str) -> bool:
    return name.startswith((".", "~$")) or name.lower() in ("thumbs.db", "desktop.ini", "__macosx")
