"""Shares that are not mounted, folders that OneDrive has marked, odd folder names, and Windows' command line."""

import os
import shutil
import stat
import sys
from pathlib import Path
from types import SimpleNamespace

import dagster as dg
import openpyxl
import pytest

from averted.errors import AvertedError
from averted.pipelines import cli
from averted.pipelines.instance import open_instance
from averted.project.folder import Project

AFTER = {1: 1000, 2: 3000, "database": 3000, "parquet": 3000}


@pytest.fixture
def share(pending, tmp_path):
    """The folder that inputs/custom is a link to."""
    link = pending.root / "inputs" / "custom"
    link.rename(tmp_path / "share")
    try:
        link.symlink_to(tmp_path / "share", target_is_directory=True)
    except OSError:
        pytest.skip("needs the right to make links")
    return tmp_path / "share"


def test_a_link_to_a_share_that_is_not_mounted_stops_the_run(pending, share, units_everywhere):
    shutil.rmtree(share)
    result = pending.command("run")
    assert (result.exit_code, "is a link to something that is not there" in result.stderr) == (1, True)
    assert 2 not in units_everywhere(pending)


def test_so_does_a_link_to_the_empty_folder_that_the_share_was_mounted_on(pending, share, units_everywhere):
    (share / "own.csv").unlink()
    with pytest.raises(AvertedError, match="is a link to something that is not there"):
        pending.build()
    assert 2 not in units_everywhere(pending)
    assert "is a link to something that is not there" in pending.command("run", "--draft").stderr


@pytest.mark.parametrize("can_be_cleared", [True, False])
def test_folders_that_are_marked_read_only_never_stop_a_release(
    pending, units_everywhere, monkeypatch, can_be_cleared
):
    def rmdir(path, *, dir_fd=None, real=os.rmdir):
        """Windows does not remove a folder that is marked read-only."""
        if not can_be_cleared or not os.stat(path, dir_fd=dir_fd).st_mode & stat.S_IWUSR:
            raise PermissionError(13, "Access is denied")
        real(path, dir_fd=dir_fd)

    output = pending.project.output
    (output / ".drafts" / "left").mkdir(parents=True)
    for folder in (output / ".drafts" / "left", output / ".drafts", output / "parquet"):
        folder.chmod(0o555)
    with monkeypatch.context() as patch:
        patch.setattr(os, "rmdir", rmdir)
        pending.build()
    assert units_everywhere(pending) == AFTER
    assert any(path.is_dir() for path in output.glob(".*")) != can_be_cleared


@pytest.mark.parametrize("name", ["Shared%20Documents", "what?"])
def test_dagster_keeps_its_history_whatever_the_folders_name(tmp_path, monkeypatch, name):
    if sys.platform == "win32" and "?" in name:
        pytest.skip("Windows allows no such name")
    monkeypatch.setattr("click.get_app_dir", lambda *_, **__: str(tmp_path / "application"))
    (tmp_path / name).mkdir()
    for runs in (1, 2):
        with open_instance(Project(tmp_path / name)) as instance:
            instance.create_run_for_job(dg.GraphDefinition("empty").to_job())
            assert len(instance.get_runs()) == runs
    assert {path.name for path in tmp_path.iterdir()} == {name, "application"}


def test_arguments_are_not_expanded_on_windows(released, monkeypatch, capsys):
    monkeypatch.setattr("click.core.os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    monkeypatch.setattr("gc.freeze", lambda: None)
    monkeypatch.setenv("GRANT", "expanded")
    monkeypatch.setattr(
        sys,
        "argv",
        ["averted", "query", 'select "$GRANT" from (select 1 as "$GRANT")', "--project", str(released.root)],
    )
    with pytest.raises(SystemExit):
        cli.main()
    assert "$GRANT" in capsys.readouterr().out


def test_a_run_after_the_database_was_in_use_brings_the_reports_up_to_date(pending, monkeypatch):
    def refuse(source, target, replace=Path.replace):
        if target == pending.project.database:
            raise PermissionError
        return replace(source, target)

    with monkeypatch.context() as patch, pytest.raises(AvertedError, match="is in use"):
        patch.setattr(Path, "replace", refuse)
        pending.build()
    assert pending.command("run").exit_code == 0
    assert "Release 2" in (pending.project.output / "report.html").read_text("utf-8")
    assert (
        "release 2" in openpyxl.load_workbook(pending.project.output / "report.xlsx").properties.description
    )
