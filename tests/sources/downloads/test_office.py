"""Downloads in an office: its proxy, its certificates, its web filter, and the programs that hold its files."""

import base64
import io
import json
import socket
import ssl
import sys
import zipfile
from datetime import UTC, datetime
from pathlib import Path

import pytest
import requests
import trustme
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization

from averted.project.settings.operations import Addresses
from averted.reference.places import country_codes
from averted.reference.series import GHE_CAUSES, used_codes
from averted.reference.sources import DOWNLOADS
from averted.sources.downloads.record import read_record

TB = b"country,iso3,year,e_inc_100k\nMali,MLI,2022,50\n"
BLOCKED = (
    b"\r\n<!DOCTYPE html><html><head><title>\n Blocked &amp; logged </title></head><body>No.</body></html>"
)
TITLE = 'a web page with the title "Blocked & logged"'
linux_only = pytest.mark.skipif(
    sys.platform != "linux", reason="needs OpenSSL's certificate store and its checks"
)


@pytest.fixture
def behind(proxy, folder, server):
    """The project asks the server, and the proxy answers."""
    proxy.routes["tb"] = TB
    folder.settings(server.settings('sources = ["tb"]', tb=f"https://{server.host}/tb"))
    return proxy


def test_a_test_can_call_no_host_but_loopbacks_number(server):
    with pytest.raises(pytest.fail.Exception, match="may only call"):
        requests.get(f"http://localhost:{server.server_port}")
    assert server.requests == []


@pytest.mark.parametrize("variable", [pytest.param("SSL_CERT_FILE", marks=linux_only), "REQUESTS_CA_BUNDLE"])
def test_an_office_that_inspects_tls_works_once_its_authority_is_trusted(
    behind, server, fetch, trust, variable
):
    refused = fetch()
    assert (refused.code, behind.requests) == (1, [])
    assert f"the TLS certificate of {server.host} cannot be verified (" in refused.said
    assert "add the office's root certificate" in refused.said and "REQUESTS_CA_BUNDLE" in refused.said
    trust(variable)
    assert (fetch().code, len(behind.requests), server.requests) == (0, 1, [])
    assert (
        behind.tunnels[-1].headers["Proxy-Authorization"]
        == f"Basic {base64.b64encode(b'amina:s3cret!').decode()}"
    )
    assert ssl.SSLContext.__module__ == "ssl"


@linux_only
def test_an_authority_that_python_3_13_finds_too_lax_is_accepted(
    behind, authority, fetch, monkeypatch, tmp_path
):
    """Its constraints are not marked critical, and it has no key usage."""
    key = serialization.load_pem_private_key(authority.private_key_pem.bytes(), None)
    name = x509.Name.from_rfc4514_string("CN=Old office")
    builder = x509.CertificateBuilder(
        name, name, key.public_key(), 1, datetime(2020, 1, 1), datetime(2090, 1, 1)
    )
    for extension in (
        x509.BasicConstraints(True, None),
        x509.SubjectKeyIdentifier.from_public_key(key.public_key()),
    ):
        builder = builder.add_extension(extension, critical=False)
    pem = builder.sign(key, hashes.SHA256()).public_bytes(serialization.Encoding.PEM)
    behind.secure(trustme.CA.from_pem(pem, authority.private_key_pem.bytes()))
    (tmp_path / "old.pem").write_bytes(pem)
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(tmp_path / "old.pem"))
    assert fetch().code == 0


@linux_only
def test_a_proxy_that_speaks_https_is_checked_against_the_same_store(
    proxy, folder, server, fetch, trust, monkeypatch
):
    proxy.routes["tb"] = TB
    folder.settings(server.settings(tb=f"https://{server.host}/tb"))
    monkeypatch.setenv("https_proxy", proxy.url)
    assert f"the TLS certificate of the proxy {proxy.host} cannot be verified" in fetch("tb").said
    trust("SSL_CERT_FILE")
    proxy.tunnel_status = 403
    assert f"the proxy {proxy.host} answered 403" in fetch("tb").said


@linux_only
def test_the_systems_store_serves_without_a_proxy_too(folder, server, authority, trust, fetch):
    server.secure(authority).routes["tb"] = TB
    folder.settings(server.settings(tb="tb"))
    trust("SSL_CERT_FILE")
    assert fetch("tb").code == 0


@linux_only
@pytest.mark.parametrize(
    ("certificate", "reason"),
    [
        ({"name": "other.invalid"}, "mismatch"),
        ({"not_after": datetime(2020, 1, 1, tzinfo=UTC)}, "has expired). There is no earlier copy."),
    ],
)
def test_a_trusted_authority_does_not_excuse_a_wrong_certificate(
    behind, authority, trust, fetch, certificate, reason
):
    trust()
    behind.secure(authority, **certificate)
    assert reason in fetch().said
    assert behind.requests == []


@pytest.mark.parametrize("text", [None, "not a certificate"])
def test_a_faulty_bundle_is_named(behind, fetch, monkeypatch, tmp_path, text):
    if text:
        (tmp_path / "office.pem").write_text(text, encoding="utf-8")
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(tmp_path / "office.pem"))
    assert "Set REQUESTS_CA_BUNDLE to the path of a PEM file" in fetch().said


@pytest.mark.parametrize(
    ("status", "words", "advice", "attempts"),
    [
        (407, "407 Proxy Authentication Required", "The proxy wants a login", 1),
        (403, "403 Forbidden", "let the proxy connect", 1),
        (502, "502 Bad Gateway", "let the proxy connect", 4),
    ],
)
def test_a_proxy_that_refuses_is_named_with_its_status(
    proxy, folder, server, fetch, status, words, advice, attempts
):
    proxy.tunnel_status = status
    folder.settings(server.settings(dhs=f"https://{server.host}"))
    said = fetch("dhs").said
    assert f"the proxy {proxy.host} answered {words}." in said and advice in said
    assert f"{len(used_codes('dhs'))} failed" in said
    assert len(proxy.tunnels) == attempts


def test_a_proxys_own_page_does_not_give_away_the_login(proxy, folder, server, fetch):
    folder.settings(server.settings(tb="tb"))
    proxy.otherwise = server.Reply(b"<html><title>amina:s3cret! may not</title>", 403)
    said = fetch("tb").said
    assert (
        f'the proxy {proxy.host} answered 403 Forbidden and sent a web page with the title "***:*** may not"'
        in said
    )
    proxy.otherwise = server.Reply(status=407)
    assert f"the proxy {proxy.host} answered 407" in fetch("tb").said


@pytest.mark.parametrize(
    ("setting", "reason"),
    [
        ("http://amina:s3cret@HOST", "the proxy HOST cannot be reached"),
        ("http://amina:s3c@ret@HOST", "the proxy HOST cannot be reached"),
        ("http://amina:s3c#ret@HOST", "the proxy's address cannot be read"),
        ("http://amina:s3c/ret@HOST", "the proxy's address cannot be read"),
        ("http://HOST:amina:s3cret", "the proxy's address cannot be read"),
        ("http://amina:s3cretЖ@HOST", "through the proxy HOST cannot be made"),
        ("ftp://amina:s3cret@HOST", "through the proxy HOST cannot be made"),
    ],
)
def test_a_faulty_proxy_setting_is_named_without_its_login(behind, fetch, monkeypatch, setting, reason):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        host = f"127.0.0.1:{closed.getsockname()[1]}"
        monkeypatch.setenv("https_proxy", setting.replace("HOST", host))
        for result in (fetch(), fetch("--check")):
            assert reason.replace("HOST", host) in result.said and "HTTPS_PROXY" in result.said


@pytest.fixture
def everywhere(folder, new_server):
    """Gives every source a host of its own, which has one answer to all requests."""

    def answer(reply):
        servers = {name: new_server() for name in DOWNLOADS}
        urls = {key: f"{servers[name].url}/{key}" for name in DOWNLOADS for key in DOWNLOADS[name].addresses}
        assert urls.keys() == Addresses.model_fields.keys()
        folder.settings(servers["tb"].settings(**urls))
        for each in servers.values():
            each.otherwise = reply
        return servers.values()

    return answer


def test_start_behind_a_filter_asks_each_host_once_and_fails(
    folder, everywhere, pauses, monkeypatch, tmp_path
):
    servers = everywhere(BLOCKED)
    (tmp_path / "volumes.csv").write_text(
        "country,year,product,quantity\nMali,2022,llin,5\n", encoding="utf-8"
    )
    result = folder.start(tmp_path / "volumes.csv")
    said = " ".join(result.output.split())
    assert (result.exit_code, [len(each.requests) for each in servers]) == (1, [1] * len(DOWNLOADS))
    assert [seconds for seconds in pauses if seconds >= 1] == []
    assert said.count(TITLE) == 1 and "http://" not in said and "averted fetch --check" in said
    assert "There is no result" in result.stderr and not folder.project.database.exists()


@pytest.mark.parametrize(
    ("body", "status", "waited"),
    [(BLOCKED, 403, 0), (BLOCKED, 503, 28), (BLOCKED, 500, 28), (b"Blocked", 200, 28)],
)
def test_no_other_answer_of_a_filter_costs_more_than_30_seconds(
    everywhere, server, fetch, pauses, body, status, waited
):
    everywhere(server.Reply(body, status))
    assert (fetch().code, sum(pauses)) == (1, waited)


def test_a_host_that_has_given_data_is_not_given_up_at_one_page(folder, server, fetch):
    first, second, third, *_ = used_codes("who")
    for code in (first, third):
        row = {"IndicatorCode": code, "SpatialDimType": "COUNTRY", "SpatialDim": "MLI", "TimeDim": 2022}
        server.routes[f"api/{code}"] = {"@odata.count": 1, "value": [row | {"NumericValue": 5, "Value": "5"}]}
    server.otherwise = BLOCKED
    folder.settings(server.settings(gho="api"))
    said = fetch("who").said
    assert f"who: 2 new, 0 unchanged, {len(used_codes('who')) - 2} failed" in said and f"{second}, " in said
    assert len(server.requests) == 3 + 3


@pytest.mark.parametrize(("silent", "asked", "new"), [(1, 12, 11), (12, 3, 0)])
def test_one_cause_that_times_out_does_not_stop_the_others(folder, server, fetch, silent, asked, new):
    def reply(request):
        cause = int(request.query["$filter"].split()[2])
        if cause in list(GHE_CAUSES)[:silent]:
            return server.Reply(stall=True)
        row = {"DIM_COUNTRY_CODE": "MLI", "DIM_YEAR_CODE": 2021, "DIM_GHECAUSE_TITLE": GHE_CAUSES[cause]}
        row |= {"DIM_SEX_CODE": "TOTAL", "DIM_AGEGROUP_CODE": "TOTAL"}
        return {
            "@odata.count": 1,
            "value": [row | {"VAL_DTHS_COUNT_NUMERIC": 5, "VAL_DALY_COUNT_NUMERIC": 9}],
        }

    server.routes["dex/GHE_FULL"] = reply
    folder.settings("[project]\nfirst_year = 2021\n" + server.settings("timeout_seconds = 0.2", ghe="dex"))
    said = fetch("ghe").said
    assert (
        f"ghe: {new} new, 0 unchanged, {12 - new} failed" in said
        and "did not answer within 1 seconds" in said
    )
    assert len(server.requests) == asked


@pytest.mark.parametrize(("with_a_further_year", "is_taken"), [(1, True), (2, True), (30, False)])
def test_unicefs_rows_are_compared_with_the_commonest_count(
    folder, server, fetch, with_a_further_year, is_taken
):
    countries = sorted(country_codes("iso3"))[:100]
    cells = [
        *((iso3, 2021) for iso3 in countries),
        *((iso3, 2022) for iso3 in countries[:with_a_further_year]),
    ]
    lines = [f"{iso3},DEATHS,LRI,_T,Y0T4,{year},100\n" for iso3, year in cells]
    header = "REF_AREA,INDICATOR,CAUSE_OF_DEATH,SEX,AGE_GROUP,TIME_PERIOD,OBS_VALUE\n"
    server.otherwise = "".join([header, *lines]).encode()
    folder.settings("[project]\nfirst_year = 2021\n" + server.settings(unicef="sdmx"))
    fetch("unicef")
    failure = read_record(folder.project, "unicef").failures.get("unicef/CME_CAUSE_OF_DEATH")
    assert failure is None if is_taken else "cut off" in failure


def estimates(value):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr(
            zipfile.ZipInfo("E.csv"),
            "Indicator,Indicator_GId,Unit,Subgroup,Area,Area ID,Time Period,Data value,Formatted\n"
            f"x,HIV_PREVALENCE,Percent,Adults (15-49) estimate,Mali,MLI,2022,{value},{value}\n",
        )
    return content.getvalue()


@pytest.mark.parametrize(
    ("asked", "found"), [("public/documents", "documents"), ("documents", "public/documents")]
)
def test_unaids_is_asked_in_both_its_folders(folder, server, fetch, asked, found):
    folder.settings(server.settings(unaids_estimates=f"{asked}/E.zip"))
    assert "404 Not Found" in fetch("unaids").said
    server.routes[f"{found}/E.zip"] = estimates(1)
    assert fetch("unaids").code == fetch("--check", "unaids").code == 0


@pytest.fixture
def held(monkeypatch):
    """Windows neither renames nor deletes a file that a program holds. Maps a pattern to the refusals left."""
    refusals = {}

    def refusing(real):
        def change(*paths, **options):
            for pattern, left in refusals.items():
                if left and any(Path(path).match(pattern) for path in paths):
                    refusals[pattern] -= 1
                    raise PermissionError(13, "The file is being used by another process")
            return real(*paths, **options)

        return change

    for name in ("replace", "unlink"):
        monkeypatch.setattr(Path, name, refusing(getattr(Path, name)))
    return refusals


@pytest.fixture
def publish(folder, server, fetch):
    def edition(year, value):
        server.otherwise = estimates(value)
        folder.settings(server.settings(unaids_estimates=f"Estimates_{year}_en.zip"))
        return fetch("unaids")

    return edition


def downloads(folder):
    return {path.name: path.read_bytes() for path in (folder.root / "downloads/unaids").iterdir()}


def test_an_old_edition_that_is_open_is_removed_later(folder, publish, held):
    publish(2025, 1)
    held["Estimates_2025_en.zip"] = 99
    result = publish(2026, 2)
    assert (result.code, "1 new, 0 unchanged, 0 failed" in result.said) == (0, True)
    assert "Estimates_2025_en.zip has a newer copy, but another program is using it" in result.said
    held.clear()
    assert "another program" not in publish(2026, 2).said
    assert downloads(folder) == {"Estimates_2026_en.zip": estimates(2)}


def test_a_new_file_waits_while_the_old_one_of_its_name_is_open(folder, server, publish, fetch, held, pauses):
    publish(2026, 1)
    held["Estimates_2026_en.zip"] = 99
    result = publish(2026, 2)
    assert (result.code, "the new file has come and is kept" in result.said) == (1, True)
    assert [path.read_bytes() for path in folder.project.input_files()] == [estimates(1)]
    held.clear()
    server.otherwise = server.Reply(status=404)
    fetch("unaids")
    assert downloads(folder) == {"Estimates_2026_en.zip": estimates(2)}


def test_a_virus_scanner_gets_half_a_minute(folder, publish, held, pauses):
    held["unaids/.*"] = 6
    assert (publish(2026, 1).code, sum(pauses)) == (0, 31.5)
    assert downloads(folder) == {"Estimates_2026_en.zip": estimates(1)}


def test_the_record_of_an_earlier_version_is_still_used(folder, publish):
    publish(2026, 1)
    path = folder.root / "downloads/.unaids.json"
    record = json.loads(path.read_bytes())
    earlier = ("format_version", "tried_at", "first_year", "copies", "failures")
    path.write_text(json.dumps({key: record[key] for key in earlier}), encoding="utf-8")
    assert "0 new, 1 unchanged" in publish(2026, 1).said


@pytest.mark.parametrize(
    ("product", "needed", "others"),
    [
        ("llin", {"malaria", "unicef", "unpd"}, {"dhs", "pct", "tb", "unaids"}),
        ("male_condom", {"worldbank", "unaids"}, {"pct", "tb", "malaria"}),
        ("tb_treatment", {"tb"}, {"dhs", "who", "pct", "malaria"}),
    ],
)
def test_the_sources_of_the_projects_own_products_come_first(folder, server, fetch, product, needed, others):
    folder.settings(server.settings()).distribution(f"Mali,2022,{product},5")
    order = [line.partition(":")[0] for line in fetch().output.splitlines()]
    assert sorted(order) == sorted(DOWNLOADS)
    assert max(map(order.index, needed)) < min(map(order.index, others))
