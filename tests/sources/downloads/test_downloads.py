"""Each downloader, against a server on loopback that plays the documented replies and the known failures."""

import gzip
import io
import json
import os
import re
import socket
import zipfile
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime

import dagster as dg
import pytest
import xlsxwriter

from averted.pipelines.automation import schedules
from averted.pipelines.definitions import definitions
from averted.reference.series import used_codes
from averted.sources.downloads.record import due_sources, read_record, write_record
from averted.sources.freshness import staleness

PAGE = b"<!DOCTYPE html><html><body>Down for maintenance</body></html>"
CASES = "MALARIA_EST_CASES"
COUNTRIES = {"MLI": "466", "KEN": "404", "AFG": "004"}
WPP = "WPP2024_PopulationByAge5GroupSex_Medium"
LF = "LF_data.xlsx"


def workbook(*rows):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
    return content.getvalue()


def zipped(**members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(f"{name}.csv", text)
    return content.getvalue()


def filariasis(treated=400, need=1000, years=(2020, 2021, 2022)):
    header = [
        "Country",
        "country_code",
        "Year",
        "Population requiring PC for LF",
        "Reported number of people treated",
    ]
    return workbook(header, *(["Mali", "mli", year, need, treated] for year in years))


def population(**thousands):
    header = "\ufeffLocID,ISO3_code,Location,Variant,Time,AgeGrp,AgeGrpStart,AgeGrpSpan,PopTotal\n"
    numbers = {"MLI": 466, "TGO": 768}
    return header + "".join(f"{numbers[c]},{c},{c},Medium,2022,0-4,0,5,{n}\n" for c, n in thousands.items())


def unaids(code, group, value):
    header = "Indicator,Indicator_GId,Unit,Subgroup,Area,Area ID,Time Period,Data value,Formatted\n"
    return f"{header}Some name,{code},Percent,{group},Mali,MLI,2022,{value},{value}\n"


def dhs_pages(request, size=2, value=10.5):
    code, page = request.query["indicatorIds"], int(request.query["page"])
    rows = [
        {"IndicatorId": code, "DHS_CountryCode": place, "SurveyId": f"{place}2018DHS", "SurveyYear": 2018}
        | {"Value": value + n, "CILow": "", "CIHigh": "", "IsTotal": 1, "IsPreferred": 1}
        for n, place in enumerate(("ML", "KE", "NM"))
    ]
    data = rows[(page - 1) * size : page * size]
    return {
        "TotalPages": -(-3 // size),
        "Data": data,
        "RecordsReturned": len(data),
        "Page": str(page),
        "RecordCount": 3,
    }


def gho_rows(code):
    status = code in ("NTD_6", "NTD_ONCHSTATUS")
    return [
        {"Id": n, "IndicatorCode": code, "SpatialDimType": "COUNTRY", "SpatialDim": iso3, "TimeDim": 2022}
        | {
            "Value": "Endemic" if status else str(n),
            "NumericValue": None if status else n,
            "Low": None,
            "High": None,
        }
        for n, iso3 in enumerate(COUNTRIES, 1)
    ]


def odata(rows, size=1000, link=None):
    def reply(request):
        skip = int(request.query.get("$skip", 0))
        page = {"@odata.context": "", "value": rows[skip : skip + size]}
        if request.query.get("$count") == "true":
            page["@odata.count"] = len(rows)
        if link and skip + size < len(rows):
            page["@odata.nextLink"] = f"{link}?$skip={skip + size}"
        return page

    return reply


def serve_gho(server, **paging):
    server.routes |= {f"api/{code}": odata(gho_rows(code), **paging) for code in used_codes("who")}


def values(folder, source, table=None, **where):
    rows = folder.read_source(source)[f"source.{table or source}"]
    return dict((rows.filter(**where) if where else rows).select("iso3", "value").rows())


def files(folder):
    return {path.name: path.read_bytes() for path in folder.project.input_files()}


def words(result):
    return " ".join(result.output.split())


def backdate(folder, source, days):
    record = read_record(folder.project, source)
    record.tried_at -= timedelta(days=days)
    for copy in record.copies.values():
        copy.confirmed_at -= timedelta(days=days)
    write_record(folder.project, source, record)


@pytest.fixture
def pct(folder, server):
    server.routes[LF] = filariasis()
    return folder.settings(server.settings(pct_lf=f"{LF}?ua=1"))


def test_dhs_pages_are_followed(folder, server):
    server.routes["dhs/data"] = dhs_pages
    result = folder.settings(server.settings(dhs="dhs")).command("fetch", "dhs")
    assert (result.exit_code, len(files(folder))) == (0, len(used_codes("dhs")))
    assert values(folder, "dhs", code="CH_DIAR_C_DIA") == {"MLI": 10.5, "KEN": 11.5, "NAM": 12.5}
    assert {request.query["breakdown"] for request in server.requests} == {"national"}


def test_a_dhs_file_keeps_its_date_until_its_contents_change(folder, server):
    server.routes["dhs/data"] = dhs_pages
    folder.settings(server.settings(dhs="dhs")).command("fetch", "dhs")
    record = read_record(folder.project, "dhs")
    copy, earlier = record.copies["CH_DIAR_C_DIA"], "downloads/dhs/CH_DIAR_C_DIA_2020-01-01.json"
    (folder.root / copy.file).rename(folder.root / earlier)
    today, copy.file = copy.file, earlier
    write_record(folder.project, "dhs", record)

    assert "0 new" in folder.command("fetch", "dhs").output
    assert (folder.root / earlier).exists()
    server.routes["dhs/data"] = lambda request: dhs_pages(request, value=20)
    folder.command("fetch", "dhs")
    assert ((folder.root / earlier).exists(), (folder.root / today).exists()) == (False, True)
    assert values(folder, "dhs", code="CH_DIAR_C_DIA")["MLI"] == 20


@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        (lambda reply: reply | {"Data": [], "RecordsReturned": 0, "RecordCount": 0}, "has no rows"),
        (lambda reply: reply | {"TotalPages": 1}, "2 rows came, where the service counts 3"),
        (lambda reply: reply | {"RecordCount": 2 + int(reply["Page"])}, "changed between pages"),
        (lambda reply: reply | {"RecordCount": 2, "Data": [{"Value": 1}]}, "repeat rows"),
        (lambda reply: {key: reply[key] for key in ("Data", "TotalPages")}, "no RecordCount"),
        (lambda reply: reply | {"Data": [row | {"IndicatorId": "X"} for row in reply["Data"]]}, "is about X"),
        (lambda reply: reply | {"Data": [row | {"Value": "n"} for row in reply["Data"]]}, "cannot be read"),
        (lambda reply: {"error": "No such indicator"}, "No such indicator"),
        (lambda reply: b"Variable RET is undefined", "Variable RET is undefined"),
        (lambda reply: json.dumps(reply).encode()[:-30], "cut off"),
        (lambda reply: PAGE, "a web page"),
        (lambda reply: b"", "empty"),
    ],
)
def test_a_bad_api_reply_never_replaces_a_good_file(folder, server, spoil, reason):
    server.routes["dhs/data"] = dhs_pages
    folder.settings(server.settings("attempts = 1", dhs="dhs")).command("fetch", "dhs")
    before = files(folder)
    server.routes["dhs/data"] = lambda request: spoil(dhs_pages(request, value=30))
    result = folder.command("fetch", "dhs")
    assert (result.exit_code, files(folder)) == (1, before)
    assert reason in words(result)


@pytest.mark.parametrize("paging", ["none", "link", "skip"])
def test_gho_pages_are_followed(folder, server, paging):
    serve_gho(server, size=3 if paging == "none" else 2, link=paging == "link" and f"{server.url}/inner/x")
    assert folder.settings(server.settings(gho="api")).command("fetch", "who").exit_code == 0
    assert values(folder, "who", code=CASES) == {"MLI": 1, "KEN": 2, "AFG": 3}
    assert values(folder, "who", code="NTD_6") == {"MLI": 1, "KEN": 1, "AFG": 1}
    assert not any("$top" in request.query for request in server.requests)


def test_one_failing_indicator_does_not_stop_the_others(folder, server):
    serve_gho(server)
    server.routes["api/NTD_6"] = server.Reply(status=404)
    server.routes["api/NTD_7"] = odata([])
    server.routes["api/NTD_8"] = server.Reply({"error": {"message": "Bad query"}}, 400)
    result = folder.settings(server.settings(gho="api")).command("fetch", "who")
    assert (result.exit_code, len(files(folder))) == (1, len(used_codes("who")) - 3)
    assert (
        "NTD_6 was not downloaded: GHO: the server answered 404 Not Found. There is no earlier copy."
        in words(result)
    )
    assert "NTD_7 was not downloaded: GHO: the reply has no rows" in words(result)
    assert [request.path for request in server.requests].count("api/NTD_8") == 1


def serve_xmart(server, rows):
    entry = {"IND_ID": "A1", "IND_CODE_GHO": CASES, "DWNL_QUERY": None}
    entry["IND_PUBLISH_TABLE"] = f"{server.url}/private/DATA_/data/RELAY_GHO"
    server.routes["mart/DATA_/IND_DIRECTORY_WIDE"] = lambda request: odata(
        [entry] if f"'{CASES}'" in request.query["$filter"] else []
    )(request)
    server.routes["mart/DATA_/RELAY_GHO"] = odata(
        [{"Sys_PK": n, "DIM_TIME": "2022"} | r for n, r in enumerate(rows)], 2
    )


@pytest.mark.parametrize(
    ("figures", "sex"),
    [
        (("VALUE_NUMERIC", "VALUE_NUMERIC_LOWER", "VALUE_NUMERIC_UPPER"), "DIM_MEMBER_1_CODE"),
        (("COUNT_N", "COUNT_NL", "COUNT_NU"), "DIM_SEX"),
    ],
)
def test_xmart_stands_in_for_the_retired_api(folder, server, figures, sex):
    def row(m49, value, who="TOTAL", kind="COUNTRY"):
        place = {"DIM_GEO_CODE_M49": m49, "DIM_GEO_CODE_TYPE": kind, "DIM_1_CODE": "DIM_SEX", "RATE_N": None}
        return place | {sex: who} | dict(zip(figures, (value, value - 1, value + 2), strict=True))

    serve_xmart(
        server, [row("466", 50), row("466", 20, "MALE"), row("004", 7), row("953", 900, kind="WHOREGION")]
    )
    result = folder.settings(server.settings(gho="api", xmart="mart")).command("fetch", "who")
    rows = folder.read_source("who")["source.who"]
    assert sorted(rows.select("iso3", "year", "value", "lower", "upper").rows()) == [
        ("AFG", 2022, 7, 6, 9),
        ("MLI", 2022, 50, 49, 52),
    ]
    assert "404 Not Found; xMart: looking in its directory, the reply has no rows" in words(result)
    assert {r.query["$filter"] for r in server.requests if r.path.endswith("RELAY_GHO")} == {"IND_ID eq 'A1'"}


def test_an_older_edition_from_xmart_never_replaces_a_newer_one(folder, server):
    server.routes[f"api/{CASES}"] = odata([row | {"TimeDim": 2024} for row in gho_rows(CASES)])
    others = [code for code in used_codes("who") if code != CASES]
    folder.settings(server.settings(f"leave_out = {others}", gho="api", xmart="mart"))
    assert folder.command("fetch", "who").exit_code == 0
    before = files(folder)
    del server.routes[f"api/{CASES}"]
    serve_xmart(server, [{"DIM_GEO_CODE_M49": m49, "VALUE_NUMERIC": 9} for m49 in COUNTRIES.values()])
    assert "older edition: its data end in 2022, and the last copy's in 2024" in words(
        folder.command("fetch", "who")
    )
    assert files(folder) == before


def test_what_xmart_lacks_is_said_once_and_its_draft_rows_are_used(folder, server):
    serve_xmart(server, [{"DIM_GEO_CODE_M49": "466", "VALUE_NUMERIC": 9, "DIM_PUBLISH_STATE_CODE": "DRAFT"}])
    result = folder.settings(server.settings(xmart="mart")).command("fetch", "who")
    assert words(result).count("list its code in leave_out") == 1
    assert values(folder, "who") == {"MLI": 9}


def test_xmarts_failures_that_look_like_success(folder, server):
    folder.settings(server.settings("attempts = 1", xmart="mart"))
    serve_xmart(server, [{"DIM_GEO_CODE_M49": "466", "COUNT_N": 5, "RATE_N": 0.1}])
    assert "several measures" in words(folder.command("fetch", "who"))
    server.routes["sorry"] = PAGE
    server.routes["mart/DATA_/RELAY_GHO"] = server.Reply(status=302, headers={"Location": "/sorry"})
    assert "the reply is a web page" in words(folder.command("fetch", "who"))
    assert files(folder) == {}


def test_unpds_update_overrides_its_main_file(folder, server):
    server.routes[f"{WPP}.csv.gz"] = gzip.compress(population(MLI=4000, TGO=1300).encode())
    server.routes["update.zip"] = zipped(
        **{f"files/{WPP}_Update": population(TGO=1200), "WPP2024_Other_Update": "a,b"}
    )
    server.routes["UNDESA_PD_2026_hh.xlsx"] = workbook(
        [
            "Country or area",
            "ISO3 Code",
            "Reference date (dd/mm/yyyy)",
            "Average household size (number of members)",
        ],
        ["Mali", "MLI", "01/07/2021", 5.5],
    )
    folder.settings(
        server.settings(wpp=f"{WPP}.csv.gz", wpp_update="update.zip", households="UNDESA_PD_2026_hh.xlsx")
    )
    assert folder.command("fetch", "unpd").exit_code == 0
    rows = folder.table("newest_edition")
    assert sorted(rows.select("indicator", "iso3", "value").rows()) == [
        ("household_size", "MLI", 5.5),
        ("population_u5", "MLI", 4_000_000),
        ("population_u5", "TGO", 1_200_000),
    ]

    before = files(folder)
    server.routes["update.zip"] = server.Reply(
        server.routes["update.zip"][:-40], headers={"Content-Length": None}
    )
    assert "damaged or incomplete" in words(folder.command("fetch", "unpd"))
    assert files(folder) == before


def test_a_publishers_slip_does_not_refuse_a_download(folder, server):
    header = ["ISO3 Code", "Reference date (dd/mm/yyyy)", "Average household size (number of members)"]
    sizes = [["PAK", f"01/07/{year}", 0.81 if year == 2017 else 6.5] for year in range(2008, 2020)]
    server.routes["hh.xlsx"] = workbook(header, *sizes)
    assert folder.settings(server.settings(households="hh.xlsx")).command("fetch", "unpd").exit_code == 0
    assert folder.table("source.unpd_households").height == 11


def test_a_new_unaids_edition_takes_the_place_of_the_last(folder, server):
    for year, value in ((2025, 0.9), (2026, 0.8)):
        server.routes[f"Estimates_{year}_en.zip"] = zipped(
            E=unaids("HIV_PREVALENCE", "Adults (15-49) estimate", value)
        )
        server.routes["GAM_2025_en.zip"] = server.routes.get("GAM_2025_en.zip") or zipped(
            G=unaids("SEX_WORKERS_HIV_PREVALENCE", "Total", 8.5)
        )
        folder.settings(
            server.settings(unaids_estimates=f"Estimates_{year}_en.zip", unaids_gam="GAM_2025_en.zip")
        )
        assert folder.command("fetch", "unaids").exit_code == 0
    assert list(files(folder)) == ["Estimates_2026_en.zip", "GAM_2025_en.zip"]
    rows = folder.read_source("unaids")["source.unaids"]
    assert sorted(rows.select("edition", "value").rows()) == [("2025", 8.5), ("2026", 0.8)]


@pytest.mark.parametrize(
    ("body", "status", "headers", "reason"),
    [
        (PAGE, 200, {}, "a web page"),
        (b"", 200, {}, "empty"),
        (filariasis(500)[:900], 200, {"Content-Length": 5000}, "cut off"),
        (filariasis(500)[:900], 200, {"Content-Length": None}, "cannot be read"),
        (workbook(["Some", "other"], ["table", 1]), 200, {}, "no layout"),
        (filariasis(-5), 200, {}, "negative"),
        (filariasis(years=()), 200, {}, "cannot be read"),
        (filariasis("No data", need="No data"), 200, {}, "nothing that a model uses"),
        (filariasis(years=[2022]), 200, {}, "it has 1 usable rows, and the last copy 3"),
        (b"", 304, {}, "304"),
        (PAGE, 403, {}, "403 Forbidden"),
        (PAGE, 403, {}, "in a browser, and save the file in inputs/who/"),
        (PAGE, 500, {}, "500"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_never_replaces_a_good_one(pct, server, body, status, headers, reason):
    pct.command("fetch", "pct")
    before = files(pct)
    backdate(pct, "pct", 12)
    server.routes[LF] = server.Reply(body, status, headers)
    result = pct.command("fetch", "pct")
    assert (result.exit_code, files(pct)) == (1, before)
    assert reason in words(result)
    assert "The last good copy is 12 days old" in words(result)
    assert [path.name for path in (pct.root / "downloads/who").iterdir()] == [LF]


def test_addresses_that_end_alike_do_not_overwrite_each_other(folder, server):
    server.routes["get"] = lambda request: filariasis(years=[int(request.query["year"])])
    folder.settings(server.settings(pct_lf="get?year=2020", pct_sch="get?year=2021")).command("fetch", "pct")
    assert sorted(folder.read_source("who")["source.pct"]["year"]) == [2020, 2021]


def test_retries_back_off(pct, server, pauses):
    cut = server.Reply(b"PK", headers={"Content-Length": 99})
    server.routes[LF] = [server.Reply(status=502), cut, b"", filariasis()]
    assert pct.command("fetch", "pct").exit_code == 0
    assert pauses == [2, 4, 8]


def test_a_dropped_handshake_is_tried_again_and_a_bad_certificate_is_not(failed_handshake, pct, pauses):
    assert pct.command("fetch", "pct").exit_code == failed_handshake
    assert pauses == ([] if failed_handshake else [2])


def test_retry_after_is_honoured(pct, server, pauses):
    later = format_datetime(datetime.now(UTC) + timedelta(seconds=200), usegmt=True)
    server.routes[LF] = [
        server.Reply(status=429, headers={"Retry-After": "45"}),
        server.Reply(status=503, headers={"Retry-After": later}),
        filariasis(),
    ]
    assert pct.command("fetch", "pct").exit_code == 0
    assert pauses[0] == 45
    assert 100 < pauses[1] <= 200


def test_a_server_that_asks_for_an_hour_is_left_alone(folder, server, pauses):
    server.routes["dhs/data"] = server.Reply(status=503, headers={"Retry-After": "3600"})
    result = folder.settings(server.settings(dhs="dhs")).command("fetch", "dhs")
    assert "asks to be left for 3,600 seconds" in words(result)
    assert (len(server.requests), pauses) == (1, [])


def test_a_silent_server_times_out(folder, server):
    server.routes["dhs/data"] = server.Reply(stall=True)
    result = folder.settings(server.settings("timeout_seconds = 0.2\nattempts = 2", dhs="dhs")).command(
        "fetch", "dhs"
    )
    [failed] = re.findall(
        r"HIV\. (.*) were not downloaded: \S+ did not answer within 0.2 seconds", words(result)
    )
    assert failed.split(", ") == list(used_codes("dhs"))
    assert len(server.requests) <= 2


def test_a_source_that_is_down_does_not_stop_the_others(folder, server):
    server.routes[LF] = filariasis()
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        result = folder.settings(
            server.settings(dhs=f"http://127.0.0.1:{closed.getsockname()[1]}", pct_lf=LF)
        ).command("fetch")
    assert (result.exit_code, list(files(folder))) == (1, [LF])
    assert "cannot be reached" in words(result)


@pytest.mark.parametrize(
    ("header", "condition", "mark"),
    [
        ("ETag", "If-None-Match", '"v1"'),
        ("Last-Modified", "If-Modified-Since", "Mon, 02 Jan 2023 10:00:00 GMT"),
    ],
)
def test_requests_are_conditional_while_the_copy_is_whole(pct, server, header, condition, mark):
    good = server.Reply(filariasis(), headers={header: mark})
    server.routes[LF] = lambda request: (
        server.Reply(status=304) if request.headers.get(condition) == mark else good
    )
    pct.command("fetch", "pct")
    path = pct.root / "downloads/who" / LF
    written = path.stat().st_mtime_ns
    assert "0 new, 1 unchanged" in pct.command("fetch", "pct").output
    assert (server.requests[-1].headers[condition], path.stat().st_mtime_ns) == (mark, written)

    path.write_bytes(b"edited by hand")
    assert "1 new" in pct.command("fetch", "pct").output
    assert path.read_bytes() == good.body
    assert [kept.read_bytes() for kept in pct.root.glob(f"output/saved/*/{LF}")] == [b"edited by hand"]


@pytest.mark.parametrize(("size", "conditional"), [(3, True), (2, False)])
def test_only_a_reply_of_one_page_is_asked_for_conditionally(folder, server, size, conditional):
    server.routes["dhs/data"] = lambda request: server.Reply(
        dhs_pages(request, size), headers={"ETag": '"v1"'}
    )
    for _ in range(2):
        folder.settings(server.settings(dhs="dhs")).command("fetch", "dhs")
    assert any("If-None-Match" in request.headers for request in server.requests) == conditional


def test_a_run_goes_on_with_the_last_good_copy_and_says_how_old_it_is(pct, server):
    pct.settings(server.settings('enabled = true\nsources = ["pct"]', pct_lf=LF)).command("fetch")
    pct.build()
    assert "out of date" not in pct.command("run").output
    assert len(server.requests) == 1

    backdate(pct, "pct", 9)
    server.routes[LF] = PAGE
    result = pct.command("run")
    assert result.exit_code == 0
    assert (
        "pct_lf was not downloaded: the reply is a web page, not the file. The last good copy is 9 days"
        in words(result)
    )
    assert pct.value("select sum(treated) from source.pct") == 1200
    assert due_sources(pct.project) == []
    backdate(pct, "pct", 0.3)
    assert due_sources(pct.project) == ["pct"]


def test_with_downloads_off_nothing_asks_the_network(released, server):
    released.settings(
        server.settings(dhs="dhs", gho="api", pct_lf=LF, wpp="w.gz", unaids_gam="g.zip")
    ).build()
    assert released.command("run").exit_code == 0
    assert definitions(released.root).resolve_job_def("download").execute_in_process().success
    assert isinstance(schedules(released.root)[0](dg.build_schedule_context()), dg.SkipReason)
    assert server.requests == []


def test_the_schedule_runs_the_assets_that_are_due(folder, server):
    server.routes[LF] = filariasis()
    folder.settings(server.settings('enabled = true\nsources = ["dhs", "pct"]', dhs="dhs", pct_lf=LF))
    schedule = schedules(folder.root)[0]
    request = schedule(dg.build_schedule_context())
    job = definitions(folder.root).resolve_job_def("download")
    result = job.execute_in_process(asset_selection=request.asset_selection)
    checks = {check.asset_key.path[-1]: check.passed for check in result.get_asset_check_evaluations()}
    assert (result.success, checks, list(files(folder))) == (True, {"dhs": False, "pct": True}, [LF])
    assert isinstance(schedule(dg.build_schedule_context()), dg.SkipReason)


def test_each_source_has_a_freshness_check(folder):
    folder.settings("[freshness]\ngbd = 100").gbd().who("NTD_7")
    for path in folder.project.input_files():
        os.utime(path, (0, (datetime.now(UTC) - timedelta(days=120, hours=2)).timestamp()))
    result = definitions(folder.root).resolve_job_def("check_freshness").execute_in_process()
    checks = {check.asset_key.path[-1]: check for check in result.get_asset_check_evaluations()}
    assert {name for name, check in checks.items() if check.passed} >= {
        "dhs",
        "who",
        "unpd_population",
        "unaids",
    }
    assert (checks["gbd"].passed, checks["gbd"].severity) == (False, dg.AssetCheckSeverity.WARN)
    assert "120 days old" in checks["gbd"].metadata["problems"].value


def test_a_file_that_its_source_confirms_is_fresh(pct):
    pct.command("fetch", "pct")
    os.utime(pct.root / "downloads/who" / LF, (0, 0))
    assert staleness(pct.project, "who") == []
    backdate(pct, "pct", 500)
    assert "500 days old" in staleness(pct.project, "who")[0]


@pytest.mark.parametrize(("name", "message"), [("gbd", "needs a login"), ("unaid", 'Did you mean "unaids"')])
def test_a_source_that_cannot_be_fetched(pct, name, message):
    assert message in pct.command("fetch", name).stderr


def test_an_address_must_be_a_web_address(folder, server):
    result = folder.settings(server.settings(dhs="file:///data")).command("fetch", "dhs")
    assert "downloads.addresses.dhs" in result.stderr
