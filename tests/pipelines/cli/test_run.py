"""`averted run`, through Dagster."""

import dagster as dg
import pytest
from filelock import FileLock

from averted.pipelines.definitions import definitions
from averted.pipelines.instance import open_instance

VOLUMES = "inputs/distribution/volumes.csv"
HEADER = "country,period,product,quantity\n"


def fill(folder):
    folder.settings('[project]\nname = "[red]Ours\\u001b[31m"')
    folder.custom("pneumonia_cfr_u5,MLI,2022,0.02", "pneumonia_deaths_all,MLI,2022,1")
    return folder.distribution(
        "Mali,2022,pneumonia_ppt,1000", "Kenya,2022,pneumonia_ppt,1000", "Mali,2022,male_condom,5"
    )


def instance(folder):
    return open_instance(folder.project)


def last_check(folder, asset, name):
    key = dg.AssetCheckKey(dg.AssetKey(asset), name)
    with instance(folder) as history:
        return history.get_latest_asset_check_evaluation_record(key).evaluation


@pytest.fixture(scope="module")
def published(new_folder):
    folder = fill(new_folder()).build_unpublished()
    folder.result = folder.command("run")
    assert folder.result.exit_code == 0, folder.result.output
    return folder


def test_it_reports_stages_and_a_summary(published):
    assert published.result.stderr.splitlines()[-1] == "Publishing: done"
    assert "DEBUG" not in published.result.output
    summary = " ".join(published.result.stdout.split())
    assert "497.2 DALYs averted" in summary  # 2,000 x 0.407296 x (0.02 x 30.425 + 0.00183)
    assert "50% on burden data borrowed from other countries" in summary
    assert "5 male_condom in Mali" in summary
    assert "inputs/unaids/" in summary
    assert "more deaths averted than the country has" in summary


def test_the_summary_leaves_the_detail_to_verbose(published):
    brief, verbose = (published.command("run", *flag).stdout for flag in ([], ["--verbose"]))
    assert brief.splitlines()[-1].startswith("Report: ")
    for detail in ("By product", "= Modelled", "Coefficients", "from notes"):
        assert detail in verbose and detail not in brief


def test_users_text_cannot_drive_the_terminal(published):
    assert "[red]Ours" in published.result.stdout
    assert "\x1b" not in published.result.output


def test_overclaiming_is_a_warning_that_shows_the_rows(published):
    check = last_check(published, ["annual_impact"], "within_burden")
    assert (check.passed, check.severity) == (False, dg.AssetCheckSeverity.WARN)
    assert [record.data["iso3"] for record in check.metadata["failing_rows"].records] == ["MLI"]


def test_nothing_is_rebuilt_when_nothing_has_changed(published):
    before = published.project.database.stat().st_mtime_ns
    assert "Nothing has changed" in published.command("run").stdout
    assert published.project.database.stat().st_mtime_ns == before


def test_usage_statistics_are_off(published):
    with instance(published) as history:
        assert not history.telemetry_enabled


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        pytest.param(
            VOLUMES, HEADER + "Mali,2022,pneumonia_ppt,-5", ["row 2", '"-5"', "negative"], id="negative count"
        ),
        pytest.param(
            VOLUMES, HEADER + "Mali,2022,pneumonia_ppt,many", ["row 2", '"many"', "number"], id="text"
        ),
        pytest.param(
            VOLUMES, HEADER + "Malli,2022,pneumonia_ppt,5", ["row 2", '"Malli"', "Mali"], id="place"
        ),
        pytest.param(
            VOLUMES, HEADER + "Mali,2022,pnemonia_ppt,5", ["row 2", '"pneumonia_ppt"'], id="product"
        ),
        pytest.param(
            VOLUMES, "country,period,product\nMali,2022,pneumonia_ppt", ["quantity"], id="missing column"
        ),
        pytest.param("inputs/gbd/export.csv", "", ["empty"], id="empty file"),
        pytest.param(
            "inputs/custom/more.csv",
            "indicator,country,year,value\nmale_circumcision,KEN,2022,47",
            ["row 2", '"47"', "0.47"],
            id="share of 47",
        ),
    ],
)
def test_bad_input_stops_the_run_and_leaves_the_database(folder, published, name, text, words):
    database = folder.project.database
    database.parent.mkdir()
    database.write_bytes(before := published.project.database.read_bytes())
    result = fill(folder).write(name, text).command("run")
    assert result.exit_code == 1
    assert "Traceback" not in result.output
    for word in [name, *words]:
        assert word in result.stderr
    assert database.read_bytes() == before


def test_a_run_from_the_ui_attaches_the_rows_that_fail_a_schema(folder):
    folder.custom("male_circumcision,KEN,2022,47")
    job = definitions(folder.root).resolve_job_def("refresh")
    with instance(folder) as history:
        selection = [dg.AssetKey(["source", "custom"])]
        assert not job.execute_in_process(
            instance=history, asset_selection=selection, raise_on_error=False
        ).success
    check = last_check(folder, ["source", "custom"], "schema")
    assert (check.passed, check.severity) == (False, dg.AssetCheckSeverity.ERROR)
    assert [record.data["value"] for record in check.metadata["failing_rows"].records] == ["47.0"]
    assert "inputs/custom/own.csv" in check.description
    assert check.metadata["problems"].value == check.description


def test_a_second_run_at_the_same_time_is_turned_away(folder):
    with FileLock(folder.project.work / "run.lock"):
        assert "Another run" in folder.command("run").stderr


def test_a_folder_that_is_no_project_says_how_to_make_one(folder):
    (folder.root / "averted.toml").unlink()
    assert "averted init" in folder.command("run").stderr
    assert list(folder.root.iterdir()) == []
