"""Keeps each input file once, under its checksum, and restores a release's inputs from there."""

import shutil
from pathlib import Path, PureWindowsPath

from averted.project.checksums import changed_during_run, checksum
from averted.project.folder import INPUT_ROOTS, Project
from averted.project.safe_writing import replacing
from averted.project.settings.mistakes import SETTINGS_FILE

from .catalog import MANIFEST, DamagedReleaseError, StoredRelease


def archived(project: Project, sha256: str) -> Path:
    return project.output / "archive" / sha256


def archive_inputs(project: Project, checksums: dict[str, str]) -> None:
    """A copy that has been damaged since it was made is made again."""
    for name, sha256 in checksums.items():
        if not _is_intact(project, sha256):
            with replacing(archived(project, sha256)) as draft:
                shutil.copyfile(project.root / name, draft)
                if checksum(draft) != sha256:
                    raise changed_during_run(name)


def restore_inputs(project: Project, release: StoredRelease, root: Path) -> None:
    """Make `root` a project with the settings and input files that the release was made from."""
    for name, sha256 in release.checksums.items():
        parts = PureWindowsPath(name).parts
        if parts[0] not in INPUT_ROOTS or ".." in parts:
            raise DamagedReleaseError(release.folder / MANIFEST)
        if not _is_intact(project, sha256):
            raise DamagedReleaseError(archived(project, sha256))
    root.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(release.file(SETTINGS_FILE), root / SETTINGS_FILE)
    for name, sha256 in release.checksums.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(archived(project, sha256), root / name)


def _is_intact(project: Project, sha256: str) -> bool:
    path = archived(project, sha256)
    return path.is_file() and checksum(path) == sha256
