"""The lineage that the Dagster UI draws."""

import re
from itertools import pairwise
from pathlib import Path

import pytest

from averted.assets.graph import ASSET_OF, OPS
from averted.pipelines.definitions import definitions
from averted.reference.sources import DOWNLOADS, SOURCES
from averted.schema.tables import PUBLISHED_TABLES

ROOT = Path(__file__).parents[2]
GROUPS = ["inputs", "sources", "indicators", "models", "coefficients", "impact", "scenarios", "publishing"]


@pytest.fixture(scope="module")
def specs():
    return {spec.key.to_user_string(): spec for spec in definitions(Path()).resolve_all_asset_specs()}


@pytest.fixture(scope="module")
def parents(specs):
    return {name: {dep.asset_key.to_user_string() for dep in spec.deps} for name, spec in specs.items()}


def upstream(parents, name):
    found, waiting = set(), [name]
    while waiting:
        waiting += (new := parents[waiting.pop()] - found)
        found |= new
    return found


def test_it_is_small_enough_to_read(parents):
    """If this fails, give a step that publishes nothing a `part_of`."""
    assert len(parents) <= 110
    assert sum(map(len, parents.values())) <= 360


def test_no_arrow_leads_back_to_an_earlier_group(specs, parents):
    assert {spec.group_name for spec in specs.values()} == set(GROUPS)
    place = {name: GROUPS.index(spec.group_name) for name, spec in specs.items()}
    assert [(p, name) for name in parents for p in parents[name] if place[p] > place[name]] == []


def test_the_keys_of_published_tables_and_sources_stay(specs):
    # The first two describe a release, and the others are built with source/distribution and annual_impact.
    without_asset = {"release", "release_inputs", "distribution_amounts", "lasting_units"}
    without_asset |= {"organisation_lasting_units", "converted_costs", "price_factors", "country_thresholds"}
    tables = {table.name.replace(".", "/") for table in PUBLISHED_TABLES} - without_asset
    files = {*(f"inputs/{name}" for name in SOURCES), *(f"download/{name}" for name in DOWNLOADS)}
    assert tables | files <= specs.keys()


def test_every_table_that_a_step_reads_is_upstream_of_its_asset(parents):
    for op in OPS:
        read = {ASSET_OF[table] for step in op.steps for table in step.parents} - set(op.assets)
        assert {name.replace(".", "/") for name in read} <= upstream(parents, op.assets[0].replace(".", "/"))


def test_one_model_is_a_short_path_through_case_fatality_fallbacks_and_endemicity(parents):
    for path in (
        "inputs/gbd source/gbd nearest_year endemicity gap_filled case_fatality model_inputs model/malaria",
        "model/malaria point_coefficients intervals coefficients annual_impact totals_by_year database report",
        "inputs/distribution source/distribution annual_impact",
    ):
        for parent, child in pairwise(path.split()):
            assert parent in parents[child]
    assert parents["model/malaria"] == {"model_inputs"}


def test_the_source_imports_only_dagsters_public_names():
    for path in (path for folder in ("assets", "pipelines") for path in (ROOT / folder).rglob("*.py")):
        text = path.read_text("utf-8")
        assert not re.search(r"(?m)^\s*(from|import) dagster\w*\.", text), path
