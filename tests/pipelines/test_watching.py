"""The sensor's decisions, and the real daemon."""

import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest
from filelock import FileLock

from averted.errors import AvertedError
from averted.releases.watching import Watch, look


class Watcher:
    """Looks at a folder at given times, and says whether a refresh would start."""

    def __init__(self, folder):
        self.folder, self.watch = folder, Watch()

    def starts(self, *times):
        answers = []
        for now in times:
            self.watch, self.reason = look(self.folder.project, self.watch, now)
            answers.append(self.reason is None)
        return answers


def test_a_refresh_waits_until_a_file_has_stopped_growing(released):
    watcher = Watcher(released)
    assert watcher.starts(0, 100) == [False, False]
    assert watcher.reason == "Release 1 is up to date."
    for now, text in ((200, "Mali,20"), (300, "Mali,2022,pneumonia_ppt,30")):
        released.distribution(text)
        assert watcher.starts(now, now + 29) == [False, False]
    assert watcher.starts(330, 340) == [True, False]


@pytest.mark.parametrize("settings", ["[method]\ndiscount_rate = 0", "a mistake"])
def test_a_change_of_settings_starts_one(released, settings):
    assert Watcher(released.settings(settings)).starts(0, 30) == [False, True]


def test_an_unfinished_download_holds_it_back(released):
    watcher = Watcher(released.write("inputs/gbd/export.zip.crdownload", "PK"))
    assert watcher.starts(0, 1000) == [False, False]
    assert "export.zip.crdownload" in watcher.reason
    (released.root / "inputs/gbd/export.zip.crdownload").rename(released.root / "inputs/gbd/export.zip")
    with FileLock(released.project.download_lock):
        assert watcher.starts(1010, 2000) == [False, False]
    assert watcher.starts(2010) == [True]


def test_a_refresh_that_does_not_publish_is_tried_ever_less_often(pending):
    assert Watcher(pending).starts(0, 30, 629, 630, 1829, 1830) == [False, True, False, True, False, True]


def test_a_waiting_release_is_put_in_place_once_the_database_is_free(pending, monkeypatch):
    def refuse(source, target, replace=Path.replace):
        if target == pending.project.database:
            raise PermissionError
        return replace(source, target)

    watcher = Watcher(pending)
    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", refuse)
        with pytest.raises(AvertedError):
            pending.build()
        assert watcher.starts(0, 30) == [False, False]
        assert "is in use" in watcher.reason
    assert watcher.starts(90) == [True]  # For the report, which is still that of release 1.
    assert pending.value("select units from annual_impact") == 3000
    assert pending.command("report").exit_code == 0
    assert watcher.starts(1000) == [False]


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGTERM, to stop the daemon in good order")
def test_the_daemon_publishes_a_release_when_a_file_is_dropped(released, spawn_averted, tmp_path):
    released.settings("[watch]\nsettle_seconds = 0").build()
    log = tmp_path / "daemon.log"
    with log.open("w") as output:
        daemon = spawn_averted(released, "watch", stdout=output)

    def wait_for(condition):
        deadline = time.monotonic() + 600
        while not condition():
            assert daemon.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.5)

    wait_for(lambda: "Watching" in log.read_text())
    assert "being watched already" in released.command("watch").stderr
    released.write(
        "inputs/distribution/more.csv", "country,period,product,quantity\nKenya,2022,pneumonia_ppt,50"
    )
    wait_for(lambda: released.value("select release from release") == 3)
    assert released.value("select sum(units) from annual_impact") == 1050
    daemon.terminate()
    assert daemon.wait(120) == 0


def test_nothing_of_a_watcher_that_is_killed_lives_on(released, spawn_averted):
    watcher = spawn_averted(released, "watch")
    while not (children := psutil.Process(watcher.pid).children(recursive=True)):
        assert watcher.poll() is None, watcher.stdout.read()
        time.sleep(0.2)
    watcher.kill()
    deadline = time.monotonic() + 300
    while any(map(is_alive, children)):
        assert time.monotonic() < deadline
        time.sleep(0.5)
    assert "Watching" in spawn_averted(released, "watch").stdout.readline()


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False
