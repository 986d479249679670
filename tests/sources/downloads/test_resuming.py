"""A large file that is cut off is continued, and is never made of two versions."""

import gzip
import random
import re
from functools import cache
from itertools import count

import pytest

from averted.pipelines.cli.progress import download_progress

CUT = 100_000
ETAG, DATE = {"ETag": '"v1"'}, {"Last-Modified": "Mon, 02 Jan 2023 10:00:00 GMT"}


@cache
def population(version):
    """Each version has the same length, about 300 kB."""
    noise = random.Random(version)
    header = "LocID,ISO3_code,Location,Variant,Time,AgeGrp,AgeGrpStart,AgeGrpSpan,PopTotal,Notes\n"
    rows = (
        f"466,MLI,Mali,Medium,{year},0-4,0,5,400{version},{noise.randbytes(5000).hex()}\n"
        for year in range(1995, 2025)
    )
    return gzip.compress("".join([header, *rows]).encode(), compresslevel=0, mtime=0)


@pytest.fixture
def serve(folder, server):
    """A server of ranges. `obeys` has the headers that it takes notice of, and `cuts` where each reply breaks."""

    def start(version=1, marks=ETAG, *, cuts=(), obeys=("Range", "If-Range"), attempts=1, shift=0):
        body, cuts = population(version), iter(cuts)

        def reply(request):
            given = {name: request.headers[name] for name in obeys if name in request.headers}
            if "Range" not in given or given.get("If-Range") not in (None, *marks.values()):
                return server.Reply(body, 200, marks, cut_at=next(cuts, None))
            first = int(re.fullmatch(r"bytes=(\d+)-", given["Range"])[1]) + shift
            place = {"Content-Range": f"bytes {first}-{len(body) - 1}/{len(body)}"}
            return server.Reply(body[first:], 206, marks | place, cut_at=next(cuts, None))

        server.routes["wpp.csv.gz"] = reply
        server.requests.clear()
        folder.settings(server.settings(f'attempts = {attempts}\nsources = ["unpd"]', wpp="wpp.csv.gz"))

    return start


def kept(folder):
    return [
        path.read_bytes() for path in (*folder.project.input_files(), *folder.root.glob(".averted/partial/*"))
    ]


def starts(server):
    return [int(request.headers.get("Range", "bytes=0-")[6:-1]) for request in server.requests]


@pytest.mark.parametrize("marks", [ETAG, DATE])
def test_each_attempt_asks_only_for_the_rest(folder, server, serve, fetch, marks):
    serve(1, marks, cuts=[CUT, CUT], attempts=3)
    assert (fetch().code, kept(folder)) == (0, [population(1)])
    assert starts(server) == pytest.approx([0, CUT, 2 * CUT], rel=0.17)
    assert server.requests[-1].headers["If-Range"] in marks.values()


def test_so_does_the_next_run(folder, server, serve, fetch):
    serve(cuts=[CUT])
    assert (fetch().code, folder.project.input_files()) == (1, [])
    assert (fetch().code, kept(folder)) == (0, [population(1)])
    assert starts(server) == pytest.approx([0, CUT], rel=0.17)


def test_attempts_that_get_further_are_not_used_up(folder, serve, fetch, monkeypatch):
    monkeypatch.setattr("averted.sources.downloads.client._GOOD_PROGRESS_BYTES", 10_000)
    serve(cuts=[40_000] * 20)
    assert (fetch().code, kept(folder)) == (0, [population(1)])


@pytest.mark.parametrize(
    ("version", "marks", "options"),
    [
        pytest.param(2, {"ETag": '"v2"'}, {}, id="the file has changed"),
        pytest.param(2, {"ETag": '"v2"'}, {"obeys": ["Range"]}, id="and If-Range is ignored"),
        pytest.param(2, {}, {"obeys": ["Range"]}, id="and no version is given"),
        pytest.param(2, ETAG, {}, id="the file has changed and kept its ETag"),
        pytest.param(1, ETAG, {"obeys": []}, id="Range is ignored"),
        pytest.param(1, ETAG, {"shift": -10}, id="another range is sent"),
    ],
)
def test_a_file_is_never_spliced(folder, serve, fetch, version, marks, options):
    serve(cuts=[CUT])
    fetch()
    serve(version, marks, **options)
    assert (fetch().code, kept(folder)) == (0, [population(version)])


@pytest.mark.parametrize("status", [403, 416])
def test_a_range_that_is_refused_starts_the_file_again(folder, server, serve, fetch, status):
    serve(cuts=[CUT])
    fetch()
    server.routes["wpp.csv.gz"] = lambda request: (
        server.Reply(status=status) if "Range" in request.headers else population(1)
    )
    assert (fetch().code, kept(folder)) == (0, [population(1)])


@pytest.mark.parametrize("marks", [{}, {"ETag": 'W/"v1"'} | DATE])
def test_a_file_with_no_sure_version_starts_again(folder, server, serve, fetch, marks):
    serve(1, marks, cuts=[CUT], attempts=2)
    assert (fetch().code, starts(server), kept(folder)) == (0, [0, 0], [population(1)])


def test_outside_a_terminal_progress_is_a_line_every_ten_seconds(monkeypatch, capsys):
    """A file of 30 MB goes on from 10 MB, at 250 kB a second."""
    now = 0
    for clock in ("averted.pipelines.cli.progress.monotonic", "rich.console.monotonic"):
        monkeypatch.setattr(clock, lambda: now)
    with download_progress("unpd") as show:
        show("wpp", 0, None)
        for now, size in zip(range(25), count(10_000_000, 250_000)):  # noqa: B007 (the clocks read it)
            show("wpp", size, 30_000_000)
    assert capsys.readouterr().err.splitlines() == [
        "unpd: wpp: 12.5 MB of 30.0 MB, 0:01:10 left",
        "unpd: wpp: 15.0 MB of 30.0 MB, 0:01:00 left",
    ]
