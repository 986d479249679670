"""What Dagster runs, and what its UI says is out of date."""

import re
import runpy
from pathlib import Path

import dagster as dg
import polars as pl
import pytest
from dagster._core.definitions.data_version import CachingStaleStatusResolver, StaleStatus
from dagster._core.loader import LoadingContextForTest
from filelock import FileLock

from averted.pipelines.automation import change_sensor
from averted.pipelines.definitions import definitions
from averted.pipelines.instance import dagster_home, open_instance

ROOT = Path(__file__).parents[2]
DISTRIBUTION = dg.AssetKey(["inputs", "distribution"])


@pytest.fixture
def instance(released):
    with open_instance(released.project) as opened:
        yield opened


@pytest.fixture
def defs(released):
    return definitions(released.root)


def out_of_date(defs, instance):
    """As the UI works it out."""
    graph = defs.resolve_asset_graph()
    resolver = CachingStaleStatusResolver(instance, graph, LoadingContextForTest(instance))
    keys = graph.get_all_asset_keys() - dg.AssetSelection.key_prefixes("download").resolve(graph)
    return {key.to_user_string() for key in keys if resolver.get_status(key) != StaleStatus.FRESH}


def materialise(defs, instance, keys):
    job = defs.resolve_job_def("refresh")
    return job.execute_in_process(instance=instance, asset_selection=list(keys), raise_on_error=False)


def last_run(instance):
    """Whether each asset of the last run was built, or only recorded."""
    events = instance.all_logs(
        instance.get_runs(limit=1)[0].run_id, dg.DagsterEventType.ASSET_MATERIALIZATION
    )
    found = (event.asset_materialization for event in events)
    return {
        m.asset_key.to_user_string(): m.metadata["rebuilt"].value for m in found if "rebuilt" in m.metadata
    }


def test_a_run_takes_only_the_stale_steps_and_leaves_nothing_out_of_date(released, defs, instance):
    assert out_of_date(defs, instance) == set()
    released.distribution("Mali,2022,pneumonia_ppt,3000")
    assert materialise(defs, instance, [DISTRIBUTION]).success
    assert out_of_date(defs, instance) == {"source/distribution"}

    assert released.command("run").exit_code == 0
    assets = last_run(instance)
    assert assets["annual_impact"] is True
    assert not {"case_fatality", "coefficients", "source/custom"} & assets.keys()
    # The years that are read of the population depend on the distribution, and have not changed.
    assert not any(assets.pop(name) for name in ("source/unpd_population", "source/unpd_households"))
    assert all(assets.pop(name) for name in ("period_impact", "organisation_totals"))
    assert len(assets) <= 20
    assert out_of_date(defs, instance) == set()
    assert released.value("select units from annual_impact") == 3000
    assert "Release 2" in (released.project.output / "report.html").read_text("utf-8")


def test_one_asset_and_its_descendants_can_be_materialised(released, defs, instance):
    released.settings("[method]\ndiscount_rate = 0")
    early = materialise(defs, instance, [dg.AssetKey("annual_impact")])
    [failure] = early.get_step_failure_events()
    assert "has not been built" in failure.step_failure_data.user_failure_data.description

    released.settings("").distribution("Mali,2022,pneumonia_ppt,3000")
    below = (
        dg.AssetSelection.assets(["source", "distribution"]).downstream().resolve(defs.resolve_asset_graph())
    )
    assert materialise(defs, instance, below).success
    assert released.value("select units from annual_impact") == 3000
    assert last_run(instance)["case_fatality"] is False


def test_a_mistake_in_the_users_file_starts_no_run(released, instance):
    result = released.distribution("Mali,2022,pnemonia_ppt,5").command("run")
    assert (result.exit_code, 'Did you mean "pneumonia_ppt"' in result.stderr) == (1, True)
    assert len(instance.get_runs()) == 1


def test_the_sensor_asks_only_for_the_asset_that_shows_a_mistake(released, defs, instance):
    released.settings("[watch]\nsettle_seconds = 0").distribution("Mali,2022,pnemonia_ppt,5")
    context = dg.build_sensor_context(instance, definitions=defs)
    sensor = change_sensor(released.root)
    assert isinstance(sensor(context), dg.SkipReason)
    request = sensor(context)
    assert request.asset_selection == [dg.AssetKey(["source", "distribution"])]
    assert [key.name for key in request.asset_check_keys] == ["schema"]


def test_a_run_that_stopped_before_its_report_is_finished_by_the_next(pending):
    pending.project.mark_unfinished()
    assert pending.build().command("run").exit_code == 0
    assert "Release 2" in (pending.project.output / "report.html").read_text("utf-8")
    assert "Nothing has changed" in pending.command("run").stdout


def test_a_run_from_the_ui_or_the_sensor_takes_the_projects_lock(released, defs, instance):
    with FileLock(released.project.run_lock):
        result = materialise(defs, instance, [DISTRIBUTION])
    assert not result.success
    assert "Another run of this project" in "".join(map(str, result.all_events))


def test_a_history_whose_settings_name_our_earlier_event_log_is_kept(released):
    home = dagster_home(released.project)
    before = (home / "dagster.yaml").read_text("utf-8")
    ours = "event_log_storage:\n  module: averted.pipelines.event_log\n  class: KeptOpenEventLog\n  config:\n"
    (home / "dagster.yaml").write_text(f"{ours}    base_dir: {home / 'history' / 'runs'}\n{before}", "utf-8")
    assert released.distribution("Mali,2022,pneumonia_ppt,3000").command("run").exit_code == 0
    assert (home / "dagster.yaml").read_text("utf-8") == before
    with open_instance(released.project) as instance:
        found = instance.fetch_materializations(dg.AssetKey("database"), limit=5).records
    assert [record.asset_materialization.metadata["release"].value for record in found] == [2, 1]


def test_a_draft_publishes_nothing_and_the_next_run_records_its_tables(released, defs, instance):
    result = released.distribution("Mali,2022,pneumonia_ppt,3000").command("run", "--draft")
    assert result.exit_code == 0, result.output
    draft = (released.project.output / "draft" / "report.html").read_text("utf-8")
    assert "<title>Draft: " in draft and "<strong>Draft.</strong>" in draft
    assert not re.search(r"[Rr]elease \d", draft)
    assert (len(instance.get_runs()), released.value("select units from annual_impact")) == (1, 1000)
    assert [path.name for path in released.project.releases.iterdir()] == ["0001"]

    assert released.command("run").exit_code == 0
    assert last_run(instance)["annual_impact"] is False
    assert out_of_date(defs, instance) == set()
    assert released.row("select release, units from release, annual_impact") == (2, 3000)
    page = (released.project.output / "report.html").read_text("utf-8")
    assert "Draft" not in page
    results = ["".join(re.findall(r"(?s)<section.*?</section>", each)[:2]) for each in (draft, page)]
    assert "3,000" in results[0]
    assert results[0] == results[1]


def test_a_draft_that_is_taken_back_leaves_the_release_current_and_its_tables_too(released, defs):
    released.distribution("Mali,2022,pneumonia_ppt,3000").command("run", "--draft")
    assert "Release: 1" in released.distribution("Mali,2022,pneumonia_ppt,1000").command("run").stdout
    assert defs.load_asset_value("annual_impact")["units"].to_list() == [1000]
    assert "Nothing has changed" in released.command("run").stdout
    assert released.settings('[project]\nname = "Other"').command("run").exit_code == 0
    assert released.row("select release, units from release, annual_impact") == (2, 1000)


def test_a_draft_stops_at_a_mistake_and_needs_no_release(folder):
    result = folder.distribution("Mali,2022,pnemonia_ppt,5").command("run", "--draft")
    assert (result.exit_code, 'Did you mean "pneumonia_ppt"' in result.stderr) == (1, True)
    assert folder.distribution("Mali,2022,pneumonia_ppt,5").command("run", "--draft").exit_code == 0
    assert (folder.project.output / "draft" / "report.html").is_file()
    assert not (folder.project.releases.exists() or folder.project.database.exists())
    assert not (folder.project.work / "dagster").exists()


@pytest.fixture
def team(released, monkeypatch):
    """The example in the manual."""
    [example] = re.findall(r"(?s)```python\n(.*?)```", (ROOT / "docs" / "service.md").read_text("utf-8"))
    monkeypatch.setenv("AVERTED_PROJECT", str(released.root))
    return runpy.run_path(released.write("team.py", example).root / "team.py")["defs"]


def test_a_teams_own_asset_is_handed_annual_impact(released, team, instance):
    own = dg.AssetKey("dalys_by_country")
    assert team.resolve_asset_graph().get(own).parent_keys == {dg.AssetKey("annual_impact")}
    result = materialise(team, instance, [own])
    # 1,000 x 0.407296 x (0.02 x 30.425 + 0.00183)
    assert result.asset_value(own).rows() == [("MLI", pytest.approx(248.58, abs=0.01))]

    released.distribution("Mali,2022,pneumonia_ppt,2000")
    [failure] = materialise(team, instance, [own]).get_step_failure_events()
    assert "has not been built from the present inputs" in failure.step_failure_data.error.to_string()

    below = dg.AssetSelection.assets(DISTRIBUTION).downstream().resolve(team.resolve_asset_graph())
    assert materialise(team, instance, below).asset_value(own)[0, 1] == pytest.approx(2 * 248.58, abs=0.02)


def test_a_failed_check_names_its_rows_in_a_run_and_a_draft_and_holds_its_tables_back(released, defs):
    released.write("inputs/custom/people.csv", "indicator,country,year,value\npopulation,Mali,2022,16000000")
    areas = "".join(f"Mali,{area},2022,population,20000000\n" for area in ("North", "South"))
    released.write("inputs/areas/a.csv", f"country,area,year,indicator,value\n{areas}")
    released.settings("[areas]\nenabled = true\n[uncertainty]\ndraws = 0")
    for options in ((), ("--draft",)):
        result = released.command("run", *options)
        assert result.exit_code == 1
        assert "inputs/areas/a.csv: The check areas_fit_their_country failed" in result.stderr
        assert "people_in_areas 40,000,000, people_in_country 16,000,000" in result.stderr
    with pytest.raises(dg.Failure, match="areas_fit_their_country"):
        defs.load_asset_value("annual_impact")


def test_a_table_can_be_taken_lazily(defs):
    rows = defs.load_asset_value(["source", "distribution"], python_type=pl.LazyFrame)
    assert rows.select("units").collect().item() == 1000


def test_a_published_table_says_which_columns_it_comes_from(instance):
    event = instance.get_latest_materialization_event(dg.AssetKey("annual_impact"))
    origins = event.asset_materialization.metadata["dagster/column_lineage"].value.deps_by_column
    assert {(dep.asset_key.to_user_string(), dep.column_name) for dep in origins["dalys_averted"]} == {
        ("coefficients", "dalys_per_unit"),
        ("source/distribution", "units"),
    }


def test_no_part_of_dagster_in_beta_or_preview_is_used(released, spawn):
    """In a new process, since the assets are defined on import."""
    program = (
        "import dagster as dg, warnings\n"
        "for kind in (dg.BetaWarning, dg.PreviewWarning, dg.SupersessionWarning): warnings.simplefilter('error', kind)\n"
        "from averted.pipelines.cli import main; main()"
    )
    run = spawn("-c", program, "run", "--project", released.settings("[uncertainty]\ndraws = 4").root)
    output = run.communicate(timeout=600)[0]
    assert (run.returncode, "Warning:" in output.partition("Publishing: done")[0]) == (0, False), output
