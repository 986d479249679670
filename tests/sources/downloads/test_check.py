"""`averted fetch --check`"""

import ssl
import threading
import time

import certifi
import pytest
from click.testing import CliRunner

from averted.pipelines.cli import averted
from averted.project.settings.operations import Addresses, DownloadSettings
from averted.sources.downloads.certificates import issuer_of

ISSUER = "Bureau Sénégal"


def test_each_service_gets_one_request_and_nothing_is_stored(folder, server, fetch):
    server.otherwise = b"some data"
    folder.settings(server.settings(**{key: f"{key}?key=s3cret" for key in Addresses.model_fields}))
    result, services = fetch("--check"), len(Addresses.model_fields)
    assert (result.code, result.said.count(f"{server.host} 200 OK none not seen")) == (0, services)
    assert sorted(request.path for request in server.requests) == sorted(Addresses.model_fields)
    assert [path.name for path in folder.root.iterdir()] == ["averted.toml"]


def test_the_issuer_is_shown_whether_or_not_it_is_trusted(folder, server, proxy, trust, fetch):
    proxy.otherwise = b"some data"
    folder.settings(server.settings(tb=f"https://{server.host}/tb"))
    result = fetch("--check")
    assert (result.code, proxy.requests) == (1, [])
    assert f"tb {server.host} FAILED {proxy.host} {ISSUER}" in result.said
    assert f"to that file's path. Hosts: {server.host}" in result.said
    trust()
    result = fetch("--check")
    assert (result.code, len(proxy.requests)) == (0, 1)
    assert f"tb {server.host} 200 OK {proxy.host} {ISSUER}" in result.said
    assert "are set: HTTPS_PROXY, HTTP_PROXY, REQUESTS_CA_BUNDLE" in result.said


def test_each_failure_has_its_reason_and_its_advice(folder, server, fetch):
    server.routes = {"tb": b"<html><title>Blocked</title>", "a": server.Reply(status=500), "b": b"PK"}
    folder.settings(server.settings(tb="tb", pct_lf="a", pct_sch="b", malaria_report="moved"))
    result = fetch("--check")
    assert (result.code, len(server.requests)) == (1, 4)
    for words in (
        'tb: the reply is a web page with the title "Blocked"',
        "ask your IT department to allow Python",
        "pct_lf: the server answered 500 Internal Server Error.",
        "malaria_report: the server answered 404 Not Found.",
        "has moved, or has a new edition",
        "1 of 4 services answered correctly.",
    ):
        assert words in result.said
    assert "1 of 2 services" in fetch("--check", "pct").said


def test_it_ends_in_time_whatever_hangs(folder, server, fetch, monkeypatch):
    """No time limit of a socket covers the look-up of a name."""
    ending = threading.Event()
    monkeypatch.setattr("socket.getaddrinfo", lambda *_: ending.wait(60) and [])
    monkeypatch.setattr("averted.sources.downloads.check.SECONDS", 0.5)
    folder.settings(server.settings(**dict.fromkeys(Addresses.model_fields, "a")))
    started = time.monotonic()
    result = fetch("--check")
    ending.set()
    assert time.monotonic() - started < 10
    assert (result.code, "did not answer within 0.5 seconds" in result.said) == (1, True)


def test_it_needs_no_project_but_one_that_is_named_must_exist(monkeypatch, tmp_path):
    checked = []
    monkeypatch.setattr(
        "averted.sources.downloads.check.check_services", lambda settings, _: checked.append(settings) or []
    )
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("AVERTED_PROJECT", raising=False)
    assert "has no averted.toml" in CliRunner().invoke(averted, ["fetch", "--check", "--project", "a"]).stderr
    assert CliRunner().invoke(averted, ["fetch", "--check"]).exit_code == 0
    assert (checked, list(tmp_path.iterdir())) == ([DownloadSettings()], [])


def test_issuers_are_read_as_openssl_reads_them():
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.load_verify_locations(certifi.where())
    certificates = list(zip(context.get_ca_certs(), context.get_ca_certs(binary_form=True), strict=True))
    assert len(certificates) > 50
    for parsed, der in certificates:
        names = dict(group[0] for group in parsed["issuer"])
        expected = [names[kind] for kind in ("organizationName", "commonName") if kind in names]
        assert issuer_of(der) == ", ".join(dict.fromkeys(expected))


@pytest.mark.parametrize("der", [b"", b"\x30", b"\x30\x84\xff\xff\xff\xff\x30\x00"])
def test_a_damaged_certificate_has_no_issuer(der):
    assert issuer_of(der) is None
