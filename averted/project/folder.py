"""A project folder: where its files are, and what its settings say."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from averted.errors import AvertedError, Problem
from averted.project.settings.mistakes import SETTINGS_FILE

if TYPE_CHECKING:
    from averted.analysis.scenarios.scenario import Scenario
    from averted.products.portfolio import Product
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
        """Holds what Averted keeps between runs. Deleting it loses nothing but the run history."""
        return self.root / ".averted"

    @property
    def download_lock(self) -> Path:
        return self.work / "download.lock"

    @cached_property
    def settings_bytes(self) -> bytes:
        try:
            return (self.root / SETTINGS_FILE).read_bytes()
        except (FileNotFoundError, NotADirectoryError):
            remedy = "Name your project with --project DIR, or make one with `averted init DIR`."
            raise AvertedError(Problem(f"{self.root} has no {SETTINGS_FILE}.", remedy)) from None

    @cached_property
    def settings(self) -> "Settings":
        from averted.project.settings.load import parse_settings

        return parse_settings(self.settings_bytes)

    @cached_property
    def products(self) -> dict[str, "Product"]:
        from averted.products.portfolio import load_products
        from averted.reference.indicators import ACUTE_DISEASES

        return load_products(self.settings.products, [*ACUTE_DISEASES, *self.settings.diseases])

    @cached_property
    def scenarios(self) -> dict[str, "Scenario"]:
        from averted.analysis.scenarios.loading import load_scenario

        return {name: load_scenario(name, self.settings) for name in self.settings.scenarios}

    def check_settings(self) -> None:
        """Raise for any mistake in averted.toml, before slower work starts."""
        _ = self.products, self.scenarios

    def input_files(self, folder: str = "") -> list[Path]:
        """The files in one input folder, or in all. Hidden files and Office's lock files are passed over."""
        return sorted(path for root in INPUT_ROOTS for path in _files_below(self.root / root / folder))

    def name_of(self, path: Path) -> str:
        """How tables and messages refer to a file: the same on every platform."""
        return path.relative_to(self.root).as_posix()


def _files_below(folder: Path, above: tuple[Path, ...] = ()) -> Iterator[Path]:
    """Follows links to folders, as to a team's shared copy of a source, unless they go round in a circle."""
    if folder.is_dir() and (real := folder.resolve()) not in above:
        for path in folder.iterdir():
            if not _is_clutter(path.name):
                yield from [path] if path.is_file() else _files_below(path, (*above, real))


def _is_clutter(name: str) -> bool:
    return name.startswith((".", "~$")) or name.lower() in ("thumbs.db", "desktop.ini", "__macosx")
