"""A project from the last version that wrote format 1 keeps working, and what is added to a table is null in it.

last_of_format_1.tar.xz has the inputs of before_credit_terms.tar.xz. Release 2 locks 2020, and adds 500 implants
to the 1,000 of 2021.
"""

from dataclasses import replace

import polars as pl
import pytest
from polars.testing import assert_frame_equal

import averted
from averted.releases.catalog import find_release
from averted.releases.reading import open_release_database
from averted.releases.tables import read_as_today, read_table
from averted.schema.table import Column
from averted.schema.tables import PUBLISHED_TABLES, TABLES


@pytest.fixture
def old(folder):
    return folder.unpack("last_of_format_1")


def test_it_opens_and_diffs(old):
    commands = ("explain llin Mali 2021 --area North", "plan --dalys 100", "sensitivity llin Mali 2021")
    for command in (*commands, "brief llin Mali 2021", "report", "report --breakdown donor=Lion"):
        assert old.command(*command.split()).exit_code == 0, command
    [moved] = pl.read_csv(old.command("diff", "--format", "csv").stdout.encode()).to_dicts()
    assert (moved["volumes"], moved["new"]) == pytest.approx((0.5 * moved["old"], 1.5 * moved["old"]))


def test_it_rebuilds(old):
    result = old.command("rebuild", "2")
    assert "same tables" in result.stdout, result.output


def test_it_refreshes_into_todays_format_and_its_locks_hold(old):
    old.write("averted.toml", (old.root / "averted.toml").read_text("utf-8") + "2021 = 2\n")
    with (old.root / "inputs/custom/own.csv").open("a", encoding="utf-8") as figures:
        figures.write("\nmalaria_deaths_all,MLI,2021,900\n")
    old.build()
    assert old.row("select release, format_version, averted_version from release") == (
        3,
        3,
        averted.__version__,
    )
    then, now = (read_table(find_release(old.project, number), "annual_impact") for number in (2, 3))
    assert_frame_equal(now.select(then.columns), then, rel_tol=1e-9, abs_tol=0)
    printed = old.command("diff").stdout
    assert "No total has moved" in printed
    assert printed.count(" -> ") == 2, "Only the new lock and the version have changed."


@pytest.mark.parametrize("archive", ["first_format", "before_credit_terms", "last_of_format_1"])
def test_a_column_that_is_added_to_the_registry_is_null_in_earlier_releases(folder, monkeypatch, archive):
    names = ("indicators", "coefficient_inputs")
    for name in names:
        first, *others = TABLES[name].columns
        columns = (first, Column("added", "number", "New.", nullable=True), *others)
        monkeypatch.setitem(TABLES, name, replace(TABLES[name], columns=columns))
    published = [TABLES[table.name] for table in PUBLISHED_TABLES]
    monkeypatch.setattr("averted.releases.upgrade.PUBLISHED_TABLES", published)

    release = find_release(folder.unpack(archive).project, 2)
    with open_release_database(release) as database:
        for table in published:
            rows = read_as_today(release, table.name)
            assert rows.schema == table.schema
            if "." not in table.name:
                assert_frame_equal(
                    pl.DataFrame(database.sql(f"from {table.name}")), rows, check_row_order=False
                )
    for name in names:
        assert read_as_today(release, name)["added"].null_count() == read_table(release, name).height > 0
