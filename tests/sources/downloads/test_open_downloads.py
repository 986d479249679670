"""The downloaders of the World Bank, UNICEF and WHO's estimates, and `averted start`, against a server on loopback."""

import csv
import gzip
import io
import json
import math
import re
import socket
from datetime import date
from functools import cache

import openpyxl
import pytest

from averted.reference.series import GHE_CAUSES, used_codes
from averted.sources.downloads.record import due_sources

PAGE = b"<!DOCTYPE html><html><body>Down for maintenance</body></html>"
MMRT = "wb/country/all/indicator/SH.STA.MMRT"
COUNTRIES = ("MLI", "KEN", "AFG")
SIX_ROWS = """Country,Year,Product,Quantity,Cost
Uganda,2023,ACTs,120000,84000
Uganda,2023,Mosquito nets,50000,115000
Kenya,2023,Male condoms,2000000,60000
Nigeria,2023,ORS sachets,400000,36000
Malawi,2023,Implanon NXT,8000,68000
Kenya,2023,Aquatabs,1500000,15000
"""


def world_bank(rows, size=2, source=None):
    def reply(request):
        if source and request.query.get("source") != source:
            return [
                {"message": [{"id": "120", "key": "Invalid value", "value": "The parameter is not valid"}]}
            ]
        first, page = int(request.query["date"].partition(":")[0]), int(request.query["page"])
        wanted = [row for row in rows if int(row["date"]) >= first]
        head = {
            "page": page,
            "pages": -(-len(wanted) // size),
            "per_page": str(size),
            "total": len(wanted),
            "lastupdated": "2026-07-01",
        }
        return [head, wanted[(page - 1) * size : page * size] or None]

    return reply


def world_bank_rows(value=100, year=2022):
    return [
        {
            "indicator": {"id": "SH.STA.MMRT"},
            "country": {"value": iso3},
            "countryiso3code": iso3,
            "date": str(year),
            "value": value + n,
        }
        for n, iso3 in enumerate(COUNTRIES)
    ]


def ghe(rows, size=2):
    def reply(request):
        title = GHE_CAUSES[int(re.search(r"DIM_GHECAUSE_CODE eq (\d+)", request.query["$filter"])[1])]
        wanted, skip = rows(title), int(request.query.get("$skip", 0))
        return {"@odata.context": "", "@odata.count": len(wanted), "value": wanted[skip : skip + size]}

    return reply


def ghe_rows(title, value=100, year=2022):
    cell = {
        "DIM_YEAR_CODE": year,
        "DIM_SEX_CODE": "TOTAL",
        "DIM_AGEGROUP_CODE": "TOTAL",
        "DIM_GHECAUSE_TITLE": title,
    }
    return [
        cell
        | {"DIM_COUNTRY_CODE": iso3, "VAL_DTHS_COUNT_NUMERIC": value + n, "VAL_DALY_COUNT_NUMERIC": value + n}
        for n, iso3 in enumerate(COUNTRIES)
    ]


def child_deaths(value=100, year=2022):
    lines = [
        f"{c},DEATHS,{cause},_T,Y0T4,{year},{value + n}"
        for n, c in enumerate(COUNTRIES)
        for cause in ("LRI", "DIARRHOEAL")
    ]
    return "\r\n".join(
        ["REF_AREA,INDICATOR,CAUSE_OF_DEATH,SEX,AGE_GROUP,TIME_PERIOD,OBS_VALUE", *lines, ""]
    ).encode()


def coverage():
    lines = [f"MLI,{code},2022,50" for code in used_codes("unicef") if code.startswith("MNCH")]
    return "\n".join(["REF_AREA,INDICATOR,TIME_PERIOD,OBS_VALUE", *lines, ""]).encode()


def tuberculosis(value=100, year=2022):
    return "".join(
        ["country,iso3,year,e_inc_100k\n", *(f"x,{c},{year},{value + n}\n" for n, c in enumerate(COUNTRIES))]
    ).encode()


@cache
def malaria_annex(value=100, year=2022):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["region", "iso", "country", "year", "indicator", "value"])
    for n, iso3 in enumerate(COUNTRIES):
        book.active.append(["African", iso3, iso3, year, "Deaths point", value + n])
    book.save(content)
    return content.getvalue()


class Routes(dict):
    """UNICEF's addresses end in a key, which the test leaves open."""

    def get(self, path, default=None):
        return super().get(path.partition(",1.0/")[0], default)


# For each download: the address's key and path, the route that is tested, its reply, and the table that it feeds.
SERVICES = {
    "worldbank": ("worldbank", "wb", MMRT, lambda **given: world_bank(world_bank_rows(**given)), "worldbank"),
    "ghe": ("ghe", "dex", "dex/GHE_FULL", lambda **given: ghe(lambda title: ghe_rows(title, **given)), "ghe"),
    "unicef": ("unicef", "sdmx", "sdmx/data/UNICEF,CME_CAUSE_OF_DEATH", child_deaths, "unicef"),
    "tb": ("tb", "tb.asp", "tb.asp", tuberculosis, "who"),
    "malaria": ("malaria_report", "annex.xlsx", "annex.xlsx", malaria_annex, "who"),
}


class Service:
    def __init__(self, name, folder, server):
        self.name, self.folder, self.server = name, folder, server
        key, path, self.route, self.reply, self.table = SERVICES[name]
        server.routes = Routes({self.route: self.reply(), "sdmx/data/UNICEF,MNCH": coverage()})
        unused = [code for code in used_codes("worldbank") if code != "SH.STA.MMRT"]
        self.settings = server.settings(
            f'attempts = 2\ntimeout_seconds = 5\nleave_out = {unused}\nenabled = true\nsources = ["{name}"]',
            **{key: path},
        )
        folder.settings(f"[project]\nfirst_year = 2022\n{self.settings}")

    def fetch(self, reply=None):
        if reply is not None:
            self.server.routes[self.route] = reply
        result = self.folder.command("fetch")
        return result.exit_code, " ".join(result.output.split())

    def files(self):
        return {path.name: path.read_bytes() for path in self.folder.project.input_files()}

    def refuses(self, reply):
        """The reason, once it is known that the last good copy was kept."""
        assert self.fetch()[0] == 0
        before = self.files()
        exit_code, words = self.fetch(reply)
        assert (exit_code, self.files()) == (1, before)
        assert "The last good copy is less than a day old" in words
        return words


@pytest.fixture
def service(folder, server, monkeypatch):
    monkeypatch.setattr("averted.sources.downloads.catalog.GHE_CAUSES", {220: "Malaria"})
    return lambda name: Service(name, folder, server)


@pytest.mark.parametrize("name", SERVICES)
def test_every_page_is_read_and_a_passing_failure_is_tried_again(service, server, name):
    own = service(name)
    assert own.fetch([server.Reply(status=503, headers={"Retry-After": "0"}), own.reply()])[0] == 0
    rows = own.folder.read_source("who" if own.table in ("who", "ghe") else own.table)[f"source.{own.table}"]
    assert set(rows.filter(value=101)["iso3"]) == {"KEN"} and set(rows["iso3"]) == set(COUNTRIES)
    assert "0 new" in own.fetch()[1]


@pytest.mark.parametrize("name", SERVICES)
@pytest.mark.parametrize(
    ("spoilt", "reason"),
    [
        (lambda own, reply: PAGE, "a web page"),
        (lambda own, reply: b"", "empty"),
        (lambda own, reply: reply(b"[{", headers={"Content-Length": 5000}), "cut off"),
        (lambda own, reply: reply(PAGE, 500), "500"),
        (lambda own, reply: reply(PAGE, 404), "404"),
        (lambda own, reply: reply(PAGE, 403), "in a browser"),
        (lambda own, reply: reply(status=304), "304"),
        (lambda own, reply: reply(status=429, headers={"Retry-After": "3600"}), "3,600 seconds"),
        (lambda own, reply: own.reply(value=-50), "cannot be read"),
        (lambda own, reply: own.reply(year=2021), "older edition"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_reply_never_replaces_a_good_file(service, server, name, spoilt, reason):
    own = service(name)
    assert reason in own.refuses(spoilt(own, server.Reply))


@pytest.mark.parametrize("name", SERVICES)
def test_retries_back_off_or_wait_as_asked(service, server, pauses, name):
    own = service(name)
    own.folder.settings(own.settings.replace("attempts = 2", "attempts = 4"))
    busy = server.Reply(status=429, headers={"Retry-After": "45"})
    assert own.fetch([server.Reply(status=502), b"", busy, own.reply()])[0] == 0
    assert pauses == [2, 4, 45]


@pytest.mark.parametrize("name", SERVICES)
def test_a_dropped_handshake_is_tried_again_and_a_bad_certificate_is_not(failed_handshake, service, name):
    assert service(name).fetch()[0] == failed_handshake


@pytest.mark.parametrize("name", SERVICES)
def test_a_service_that_is_down_is_reported(folder, server, name):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = {SERVICES[name][0]: f"http://127.0.0.1:{closed.getsockname()[1]}/a"}
        result = folder.settings(server.settings(**address)).command("fetch", name)
    assert (result.exit_code, "cannot be reached" in " ".join(result.output.split())) == (1, True)


@pytest.mark.parametrize("name", ["unicef", "tb", "malaria"])
def test_a_reply_of_one_page_is_asked_for_conditionally(service, server, name):
    own = service(name)
    assert own.fetch(server.Reply(own.reply(), headers={"ETag": '"v1"'}))[0] == 0
    before = own.files()
    exit_code, _ = own.fetch(
        lambda request: server.Reply(status=304 if "If-None-Match" in request.headers else 500)
    )
    assert (exit_code, own.files()) == (0, before)


@pytest.mark.parametrize("name", SERVICES)
def test_a_silent_server_times_out(service, server, name):
    own = service(name)
    own.folder.settings(own.settings.replace("timeout_seconds = 5", "timeout_seconds = 0.05"))
    assert "did not answer" in own.fetch(server.Reply(stall=True))[1]


@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        (
            lambda head, rows: [{"message": [{"id": "175", "key": "Invalid format", "value": "Not found"}]}],
            "Invalid format: Not found",
        ),
        (lambda head, rows: [head | {"pages": 0, "total": 0}, None], "has no rows"),
        (lambda head, rows: [head | {"pages": 1}, rows], "2 rows came, where the service counts 3"),
        (
            lambda head, rows: [head | {"lastupdated": f"2026-07-0{head['page']}"}, rows],
            "changed between pages",
        ),
        (lambda head, rows: [head | {"total": 2}, world_bank_rows()[:1]], "repeat rows"),
        (lambda head, rows: [head, [row | {"indicator": {"id": "X"}} for row in rows]], "is about X"),
        (lambda head, rows: [head | {"total": 1}, rows[:1]], "1 usable rows, and the last copy 3"),
        (lambda head, rows: {"error": "x"}, "not in the documented form"),
        (lambda head, rows: b"<?xml version='1.0'?><wb:error/>", "not data"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_world_banks_failures_with_status_200(service, spoil, reason):
    own = service("worldbank")
    assert reason in own.refuses(lambda request: spoil(*own.reply(value=300)(request)))


def test_a_series_that_is_only_in_the_health_database_is_found(service):
    assert service("worldbank").fetch(world_bank(world_bank_rows(), source="16"))[0] == 0


@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        (lambda reply: reply | {"@odata.count": 5}, "3 rows came, where the service counts 5"),
        (lambda reply: {"value": reply["value"]}, "cannot be known to be whole"),
        (
            lambda reply: reply | {"value": [r | {"DIM_GHECAUSE_TITLE": "Dengue"} for r in reply["value"]]},
            "220 now stands for Dengue",
        ),
    ],
)
def test_the_global_health_estimates_are_checked_against_their_count_and_titles(service, spoil, reason):
    own = service("ghe")
    assert reason in own.refuses(lambda request: spoil(own.reply(value=300)(request)))


@pytest.mark.parametrize("length", ["stated", "not stated"])
@pytest.mark.parametrize("cut", [3, 12, len("AFG,DEATHS,DIARRHOEAL,_T,Y0T4,2022,102\r\n")])
def test_a_unicef_reply_that_is_cut_off_anywhere_is_refused(service, server, cut, length):
    headers = {} if length == "stated" else {"Content-Length": None}
    assert "cut off" in service("unicef").refuses(server.Reply(child_deaths(300)[:-cut], headers=headers))


def test_a_reply_that_states_no_length_must_be_the_same_twice(service, server):
    short, whole = (
        server.Reply(body, headers={"Content-Length": None})
        for body in (tuberculosis(300)[:-15], tuberculosis(300))
    )
    own = service("tb")
    assert "two replies differ" in own.refuses([short, whole])
    assert own.fetch(whole)[0] == 0


def test_only_the_years_in_use_are_asked_for_and_earlier_volumes_make_a_source_due(service, server):
    own = service("worldbank")
    own.folder.settings(own.settings).distribution("Mali,2023,llin,5")
    own.fetch()
    assert server.requests[0].query["date"] == f"2013:{date.today().year}"
    assert due_sources(own.folder.project) == []
    own.folder.distribution("Mali,2015,llin,5").build("source.distribution")
    assert due_sources(own.folder.project) == ["worldbank"]
    own.fetch()
    own.folder.distribution("Mali,2023,llin,5")
    own.fetch()
    assert server.requests[-1].query["date"].startswith("2005:")


def test_a_project_that_lists_its_sources_keeps_to_its_list(folder, server):
    server.routes["tb"] = tuberculosis()
    folder.settings(
        server.settings('sources = ["tb"]', tb="tb", worldbank="wb", unicef="sdmx", ghe="dex")
    ).command("fetch")
    assert {request.path for request in server.requests} == {"tb"}


def play(server, inputs):
    """Serves the real files of the open sources, each in its service's own form."""
    estimates = list(csv.DictReader((inputs / "who/GHE_FULL_DD.csv").open(encoding="utf-8")))
    routes = server.routes = Routes()
    routes["dex/GHE_FULL"] = ghe(
        lambda title: [row for row in estimates if row["DIM_GHECAUSE_TITLE"] == title], 100
    )
    for flow in ("CME_CAUSE_OF_DEATH", "MNCH"):
        routes[f"sdmx/data/UNICEF,{flow}"] = gzip.decompress((inputs / f"unicef/{flow}.csv.gz").read_bytes())
    for code in used_codes("worldbank"):
        if path := next(inputs.parents[1].rglob(f"{code}.json.gz"), None):
            head, rows = json.loads(gzip.decompress(path.read_bytes()))
        else:  # There is no real copy of some of the series that only stand in for others.
            head, rows = {"sourceid": "2"}, [row | {"indicator": {"id": code}} for row in world_bank_rows(50)]
        routes[f"wb/country/all/indicator/{code}"] = world_bank(
            rows, 1000, "16" if head["sourceid"] == "16" else None
        )
    [population], annex = (inputs / "unpd").iterdir(), inputs / "who/wmr2025_annex_4h.xlsx"
    routes |= {path.name: path.read_bytes() for path in (population, annex)}
    routes["tb"] = server.Reply(PAGE, 500)
    return server.settings(
        ghe="dex", unicef="sdmx", worldbank="wb", tb="tb", wpp=population.name, malaria_report=annex.name
    )


def test_start_goes_from_six_rows_to_a_report(folder, server, shared, tmp_path):
    folder.settings(play(server, shared / "data/open/inputs") + "\n[uncertainty]\ndraws = 20")
    (tmp_path / "volumes.csv").write_text(SIX_ROWS + "Kenya,2023,tb_treatment,10,\n", encoding="utf-8")
    result = folder.start(tmp_path / "volumes.csv")
    said = " ".join(result.stdout.split())
    assert result.exit_code == 0, result.output
    assert result.stdout.splitlines()[-1] == f"Report: {folder.root / 'output' / 'report.html'}"
    assert re.search(r"Result Programme, 2023: [\d,]+ DALYs \(95% interval", said)
    # The tuberculosis service is down.
    assert f"save the file in {folder.root / 'inputs' / 'who'}: {server.url}/tb" in said
    assert folder.rows("select product from unmodelled_distribution") == [("tb_treatment",)]
    lacking = (
        "TB burden estimates. Not known: tb_case_detection, tb_hiv_share, tb_incidence. The totals leave out"
    )
    assert lacking in said and lacking in (folder.root / "output/report.html").read_text("utf-8")
    deaths = dict(folder.rows("select product, deaths_averted from annual_impact"))
    assert len(deaths) == 6
    # Nigeria's deaths from diarrhoea follow their trend of -0.0612 from 2019, for 0.9 + 0.81 + 0.729 + 0.6561 years.
    cell = "(product, iso3, year) = ('ors', 'NGA', 2023)"
    trend = folder.value(f"select trend_factor from coefficient_inputs where {cell} and trend is not null")
    assert trend == pytest.approx(math.exp(-0.0612 * 3.0951), rel=2e-4)
    assert [deaths[name] for name in ("malaria_act", "llin", "ors")] == pytest.approx(
        [120_000 * 0.00152307, 50_000 * 0.000455371, 400_000 * 0.000618094 * trend], rel=1e-5
    )
    assert (folder.value("select approach from release"), folder.project.settings.downloads.enabled) == (
        "revised",
        True,
    )

    server.requests.clear()
    assert folder.start(tmp_path / "volumes.csv").exit_code == 0
    assert "tb" in (asked := {request.path for request in server.requests}) and not any(
        p.startswith(("wb", "sdmx")) for p in asked
    )


def test_start_asks_about_names_before_it_downloads_anything(folder, server, tmp_path):
    folder.settings(server.settings(worldbank="wb", tb="tb"))
    (tmp_path / "volumes.csv").write_text(SIX_ROWS.replace("Male condoms", "Condoms"), encoding="utf-8")
    result = folder.start(tmp_path / "volumes.csv")
    assert (result.exit_code, "names-1.xlsx" in result.stderr, server.requests) == (1, True, [])
