"""Sets a project up for `averted start`. Doing so again changes only what is missing or has been corrected."""

import os
import shutil
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import tomlkit

from averted.errors import AvertedError, Problem
from averted.project.checksums import checksum
from averted.project.folder import Project
from averted.project.safe_writing import rename, replacing, saved_folder
from averted.project.settings.load import parse_settings, settings_text
from averted.project.settings.mistakes import SETTINGS_FILE
from averted.project.settings.reading import may_cover
from averted.reference.approaches import REVISED
from averted.reference.sources import SOURCES
from averted.releases.catalog import release_folder, release_numbers

from .scaffold import make_project

_PUBLISHERS = [name for name, source in SOURCES.items() if not source.own]


def set_up(root: Path, files: Sequence[Path], sources: Path | None) -> list[str]:
    """Returns what the user should know. Nothing is made if an argument is at fault."""
    project = Project(root)
    volumes = _volumes(project, files)
    published = _publishers_files(Project(sources)) if sources and sources != root else {}
    needed = _file_settings(Project(sources)) if sources and published else {}
    make_project(root)
    remarks = list(_choose_settings(project, needed, download=sources is None))
    for name, path in (volumes | published).items():
        remarks += _take(project, path, root / name)
    return remarks


def replaced_since_release(project: Project) -> list[Path]:
    """The old copies of files of volumes that gave way after the last release, perhaps in a start that stopped."""
    numbers = release_numbers(project)
    since = release_folder(project, numbers[-1]).stat().st_mtime if numbers else 0
    names = {path.name for path in project.input_files("distribution")}
    saved = (project.output / "saved").glob("*/*")
    return sorted(path for path in saved if path.name in names and path.parent.stat().st_mtime > since)


def _volumes(project: Project, files: Sequence[Path]) -> dict[str, Path]:
    """Each file by the name that it gets. Two of one name are told apart by their folders, now and in later starts."""
    folder = project.root / "inputs" / "distribution"
    if not files and not project.input_files("distribution"):
        remedy = "Name your spreadsheet after the folder: averted start impact volumes.xlsx"
        raise AvertedError(Problem("There is no file of volumes.", remedy))
    for path in files:
        if not path.is_file():
            what = "is a folder." if path.is_dir() else "does not exist."
            raise AvertedError(
                Problem(what, "Name each file. Put quotes round a name that has spaces.", str(path))
            )
    paths = [
        path for path in dict.fromkeys(map(Path.resolve, files)) if not path.is_relative_to(folder.resolve())
    ]
    names = [path.name.casefold() for path in paths]
    found = {}
    for path in paths:
        # A name that starts with a dot would be taken for a hidden file.
        name = path.name.lstrip(".")
        in_folder = folder / path.parent.name.lstrip(".") / name
        is_told_apart = names.count(path.name.casefold()) > 1 or in_folder.exists()
        found[project.name_of(in_folder if is_told_apart else folder / name)] = path
    if len({name.casefold() for name in found}) < len(paths):
        raise AvertedError(Problem("Two of the files have the same name.", "Rename one of them."))
    return found


def _publishers_files(other: Project) -> dict[str, Path]:
    found = {name: path for folder in _PUBLISHERS for name, path in other.files_in(folder).items()}
    if not found:
        remedy = "Name a project folder that has them in inputs/ or downloads/. `averted fetch` fills one."
        raise AvertedError(Problem("holds no publisher's file.", remedy, str(other.root)))
    # With the records of its downloads, later ones take the place of these files.
    return found | {other.name_of(path): path for path in other.downloads.glob(".*.json")}


def _file_settings(other: Project) -> dict[str, Any]:
    """What the other project's settings say about its publishers' files, such as their editions."""
    if not (other.root / SETTINGS_FILE).is_file():
        return {}
    found = {}
    for key, table in other.settings.files.items():
        folders = [folder for folder in _PUBLISHERS if may_cover(key, folder)]
        # A pattern that could also cover the user's own files is narrowed to each publisher's folder.
        for narrowed in (
            [f"{folder}/{key}" for folder in folders] if key.startswith("*") else [key] if folders else []
        ):
            found[narrowed] = table.model_dump(exclude_unset=True)
    return found


def _choose_settings(project: Project, file_settings: Mapping[str, Any], *, download: bool) -> Iterator[str]:
    """Only what the settings leave open. A project that has a release, or has chosen its approach, keeps its method."""
    parse_settings(project.settings_bytes)  # Raises, with the place of any mistake.
    before = settings_text(project.settings_bytes)
    document = tomlkit.parse(before)
    if not release_numbers(project) and "approach" not in document.get("method", {}):
        document.setdefault("method", {})["approach"] = REVISED
        document.setdefault("fallback", {}).setdefault("trend", True)
    if download and not document.setdefault("downloads", {}).setdefault("enabled", True):
        yield f"Nothing is downloaded, since {SETTINGS_FILE} turns downloads off."
    for key, table in file_settings.items():
        document.setdefault("files", tomlkit.table(is_super_table=True)).setdefault(key, table)
    if (after := tomlkit.dumps(document)) != before:
        with replacing(project.root / SETTINGS_FILE) as draft:
            draft.write_bytes(after.encode())


def _take(project: Project, original: Path, copy: Path) -> list[str]:
    """Copies a file in. Where the two differ the newer is used, and a copy that gives way is kept in output/saved/."""
    remarks = []
    is_volumes = copy.is_relative_to(project.root / "inputs" / "distribution")
    hint = " If the two hold different deliveries, name both in one command." if is_volumes else ""
    if copy.exists():
        if checksum(copy) == checksum(original):
            return []
        if copy.stat().st_mtime > original.stat().st_mtime:
            return [
                f"{project.name_of(copy)} is newer than {original}, and is used instead. To take the other, delete it."
                + hint
            ]
        rename(copy, saved := saved_folder(project) / copy.name)
        remarks = [
            f"{project.name_of(copy)} was replaced by the newer {original}. The old one is {project.name_of(saved)}."
            + hint
        ]
    with replacing(copy) as draft:
        shutil.copyfile(original, draft)
    # The time says how fresh a source is, and which of the two was changed last.
    os.utime(copy, ns=(original.stat().st_atime_ns, original.stat().st_mtime_ns))
    return remarks
