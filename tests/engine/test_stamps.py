"""A step is run again when something that it reads has changed, and only then."""

import pickle
from dataclasses import replace

import pytest

from averted.assets.stages import STEPS
from averted.engine import steps, versions
from averted.engine.running import InvalidTableError, build_tables, run_early_steps, run_step
from averted.engine.sql import Select
from averted.engine.step_inputs import UndeclaredReadError
from averted.engine.store import StaleTableError, Store
from averted.reference.indicators import INDICATORS
from averted.reference.series import SERIES
from averted.reference.sources import ORIGINS, SOURCES
from averted.schema.tables import TABLES
from averted.sources.extraction.questions import OpenQuestionsError


def rebuilt(folder):
    return {step.tables[0] for step in build_tables(folder.store)}


def stale_after_early_steps(folder):
    store = folder.store
    assert run_early_steps(store) == {}
    return {step.tables[0] for step in STEPS if not store.is_built(step)}


def test_a_comment_or_another_spelling_of_the_settings_rebuilds_and_publishes_nothing(released):
    released.settings("# Ours\n[method]\ndiscount_rate = 3e-2  # the default\n")
    assert rebuilt(released) == set()
    assert "Nothing has changed" in released.command("run").stdout


def test_new_volumes_leave_only_the_impact_to_build(released):
    assert stale_after_early_steps(released.distribution("Mali,2022,pneumonia_ppt,3000")) == {
        *("annual_impact", "unmodelled_distribution", "period_impact", "approach_comparison"),
        *("totals_by_year", "sensitivity", "open_figures", "source_files"),
    }


def test_volumes_for_a_new_year_need_its_coefficients_but_no_source_is_read_again(released):
    stale = stale_after_early_steps(released.distribution("Mali,2023,pneumonia_ppt,3000"))
    assert "coefficients" in stale
    assert [table for table in stale if table.startswith("source.")] == []


def test_one_products_parameter_reruns_only_its_own_model(released):
    names = rebuilt(released.settings("[products.pneumonia_ppt]\nadherence = 0.5"))
    assert {name for name in names if name.startswith(("model.", "intervals.", "source."))} == {
        *("model.pneumonia", "model.imported", "intervals.pneumonia")
    }


def test_a_unit_cost_reruns_no_model(released):
    stale = stale_after_early_steps(released.settings("[products.pneumonia_ppt]\nunit_cost = 2"))
    assert "annual_impact" in stale
    assert not stale & {"model_inputs", "coefficients", "indicators"}


def test_a_files_settings_concern_only_the_folders_that_they_can_name(released):
    stale = stale_after_early_steps(released.settings('[files."distribution/*"]\nadditive = true'))
    assert stale == set()
    assert "source.gbd" in stale_after_early_steps(released.settings('[files."*.csv"]\nencoding = "utf-8"'))


def test_a_change_to_one_sql_file_reruns_its_step(released, monkeypatch):
    def text(select, original=Select.text.fget):
        return original(select) + ("-- Changed." if select.table == "period_impact" else "")

    monkeypatch.setattr(Select, "text", property(text))
    assert rebuilt(released) == {"period_impact"}


@pytest.mark.parametrize("name", ["library_versions", "library_code_version"])
def test_other_code_or_libraries_leave_no_table_current(released, monkeypatch, name):
    monkeypatch.setattr(steps, name, lambda: "another version")
    assert not any(map(released.store.is_current, TABLES.keys() & released.store.step_of.keys()))


def test_a_change_to_a_reader_reruns_only_the_steps_that_read_files(released, monkeypatch):
    changed = versions._checksums_by_folder() | {"sources": "another version"}
    monkeypatch.setattr(versions, "_checksums_by_folder", lambda: changed)
    assert rebuilt(released) == {"files.other", *(source.tables[0] for source in SOURCES.values())}


def test_other_libraries_call_for_a_new_release(released, monkeypatch):
    before = versions.fingerprint(released.project, {})
    monkeypatch.setattr(versions, "library_versions", lambda: "another version")
    assert versions.fingerprint(released.project, {}) != before


@pytest.mark.parametrize("content", [b"", b"PAR1 and then nothing"])
def test_a_damaged_table_is_built_again_and_its_children_are_not(released, content):
    released.store.file_for("gap_filled").write_bytes(content)
    assert rebuilt(released) == {"gap_filled"}


@pytest.mark.parametrize("content", [None, "", "[]", '{"stamp": "cut sh'])
def test_a_table_without_a_whole_record_is_built_again(released, content):
    record = released.store.file_for("gap_filled").with_suffix(".json")
    record.unlink() if content is None else record.write_text(content)
    assert rebuilt(released) == {"gap_filled"}


def test_a_record_does_not_vouch_for_another_runs_file(released, second_build):
    released.store.file_for("annual_impact").write_bytes(
        second_build.store.path("annual_impact").read_bytes()
    )
    assert rebuilt(released) == {"annual_impact"}
    assert released.store.read("annual_impact")["units"].to_list() == [1000]


def test_a_damaged_copy_of_the_lasting_tables_is_not_published(pending):
    [kept] = (pending.project.work / "database").iterdir()
    kept.write_bytes(kept.read_bytes().replace(b"Mali", b"Xxxx"))
    assert pending.build().value("select name from countries where iso3 = 'MLI'") == "Mali"


@pytest.mark.parametrize(
    ("read", "error"),
    [
        (lambda given: given.read("years"), UndeclaredReadError),
        (lambda given: given.files("gbd"), UndeclaredReadError),
        (lambda given: given.products, UndeclaredReadError),
        (lambda given: given.looked_up, UndeclaredReadError),
        (lambda given: given.settings.method, AttributeError),
    ],
)
def test_a_step_can_read_only_what_it_declares(released, read, error):
    step = replace(released.store.step_of["countries"], build=read)
    with pytest.raises(error):
        run_step(step, Store(released.project, [*STEPS, step]), force=True)


def test_a_step_for_one_model_sees_only_its_products(released):
    seen = {}

    def look(given):
        seen.update(
            products=list(given.products), rows=given.read("model_inputs")["product"].unique().to_list()
        )
        return {}

    step = replace(released.store.step_of["model.pneumonia"], build=look)
    run_step(step, Store(released.project, [*STEPS, step]), force=True)
    assert seen == {"products": ["pneumonia_ppt"], "rows": ["pneumonia_ppt"]}


def test_a_table_that_another_run_replaces_meanwhile_is_not_built_on(released):
    slow = released.store
    assert slow.is_current("source.distribution")
    released.distribution("Mali,2022,pneumonia_ppt,7").build("source.distribution")
    with pytest.raises(StaleTableError, match=r"source\.distribution"):
        run_step(slow.step_of["annual_impact"], slow, force=True)


@pytest.mark.parametrize(("returns", "refusal"), [("true", InvalidTableError), ("false", OpenQuestionsError)])
def test_an_error_keeps_its_message_when_it_is_sent_to_another_process(released, returns, refusal):
    released.distribution("Mali,2022,pneumonia_ppt,-7").settings(
        f'[files."distribution"]\nreturns = {returns}'
    )
    for kind, cause in ((StaleTableError, released.store.read), (refusal, released.build)):
        with pytest.raises(kind) as raised:
            cause("annual_impact")
        received = pickle.loads(pickle.dumps(raised.value))
        assert (type(received), str(received)) == (kind, str(raised.value))


def test_every_table_has_one_step():
    built = [table for step in STEPS for table in step.all_tables]
    assert sorted(built) == sorted(TABLES.keys() - {"release", "release_inputs"})


def test_every_publishers_table_reaches_the_indicators_and_has_a_place_in_the_order():
    [stack] = [step for step in STEPS if "stacked_sources" in step.working_tables]
    assert {table for source in SOURCES.values() if not source.own for table in source.tables} <= set(
        stack.parents
    )
    for series in SERIES:
        family = INDICATORS[series.indicator].family if series.indicator in INDICATORS else "burden"
        # A series that only stands in has its place after all of those that are ranked.
        assert family in ORIGINS[series.source].rank or series.stands_in, series
