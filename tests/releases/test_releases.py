"""What a release holds, what a refresh leaves alone, and how a release is made again."""

import hashlib
import json
import shutil
import stat
from types import SimpleNamespace

import duckdb
import polars as pl
import pytest

from averted.errors import AvertedError
from averted.releases.publish import publish
from averted.releases.rebuild import differing_tables
from averted.schema.tables import TABLES

GBD = "inputs/gbd/IHME-GBD_2021_DATA-0a1b2c3d-1.csv"


def sha256(path):
    return hashlib.sha256(path.read_bytes()).hexdigest()


def manifest(folder, number):
    return json.loads((folder.project.releases / f"{number:04d}" / "release.json").read_text())


def write(folder, sql):
    with duckdb.connect(folder.project.database) as database:
        database.execute(sql)


def test_a_release_records_what_went_in_and_can_be_rebuilt_without_it(released, tmp_path):
    released.settings("[method]\ndiscount_rate = 0.05").gbd(
        "Deaths,Kenya,Both,<5 years,Lower respiratory infections,Number,2022,50",
        "Incidence,Kenya,Both,<5 years,Lower respiratory infections,Number,2022,5000",
    ).build(compared=True)
    record, original = manifest(released, 2), sha256(released.root / GBD)
    [gbd] = [row for row in record["inputs"] if row["file"] == GBD]
    assert (gbd["sha256"], gbd["edition"]) == (original, "2021")
    assert "non-commercial" in gbd["licence"]
    assert released.row(f"from release_inputs where file = '{GBD}'") == tuple(gbd.values())
    assert (record["format_version"], record["settings"]["method"]["discount_rate"]) == (3, 0.05)
    assert released.row("select release, format_version, code from release") == (2, 3, record["code"])
    assert {"averted.toml", "parquet/parameters.parquet"} <= set(record["files"])

    shutil.rmtree(released.root / "inputs")
    result = released.settings("not TOML").command("rebuild", "2", str(tmp_path / "again"))
    assert (result.exit_code, "same tables" in result.stdout) == (0, True), result.output
    assert sha256(tmp_path / "again" / GBD) == original
    for table in ("coefficients", "annual_impact", "totals_by_year", "source.gbd"):
        copies = (root / f"output/parquet/{table}.parquet" for root in (released.root, tmp_path / "again"))
        assert pl.read_parquet(next(copies)).equals(pl.read_parquet(next(copies)))
    assert "holds other files" in released.command("rebuild", "2", str(tmp_path / "again")).stderr


def test_a_rebuild_that_differs_says_where(released, monkeypatch):
    monkeypatch.setattr("averted.models.treatment.years_lost", lambda *_: 1.0)
    result = released.command("rebuild", "1")
    assert result.exit_code == 1
    assert "annual_impact" in result.stderr
    assert "source.custom" not in result.stderr


@pytest.mark.parametrize(("code", "differing"), [("first", ["notes", "source_files"]), ("later", [])])
def test_a_later_version_may_use_more_of_a_file(monkeypatch, code, differing):
    def release(code, kept):
        notes, files = pl.DataFrame({"rows": 9 - kept}), pl.DataFrame({"rows_read": 9, "rows_kept": kept})
        return SimpleNamespace(code=code, tables={"notes": notes, "source_files": files})

    monkeypatch.setattr("averted.releases.rebuild.read_table", lambda release, name: release.tables[name])
    assert differing_tables(release("first", 2), release(code, 5)) == differing


def test_inputs_are_archived_once_and_earlier_releases_never_change(pending):
    first = pending.project.releases / "0001"
    before = {path: sha256(path) for path in first.rglob("*.*")}
    pending.build()
    assert {path: sha256(path) for path in first.rglob("*.*")} == before
    archive = list((pending.project.output / "archive").iterdir())
    assert [path.name for path in archive] == list(map(sha256, archive))
    assert len(archive) == 3  # One file of custom values, and two of volumes.
    assert not any(path.stat().st_mode & stat.S_IWUSR for path in (first.parent / "0002").rglob("*.*"))
    assert [line.split()[-1] for line in pending.command("releases").stdout.splitlines()[2:]] == [
        "248.6",  # 1,000 x 0.407296 x (0.02 x 30.425 + 0.00183)
        "distribution",
    ]


def test_every_table_has_a_parquet_copy(first_release):
    tables = first_release.rows("""
        select if(table_schema = 'main', '', 'source.') || table_name
        from information_schema.tables where table_schema != 'averted_internal'
    """)
    for (table,) in tables:
        copy = pl.read_parquet(first_release.project.output / "parquet" / f"{table}.parquet")
        order = ", ".join(f'"{name}"' for name in TABLES[table].order)
        assert copy.rows() == first_release.rows(f"from {table} order by {order}")
    assert len(tables) == len(list((first_release.project.output / "parquet").iterdir()))


def test_a_damaged_archive_is_refused_and_then_mended(pending):
    copy = pending.project.output / "archive" / sha256(pending.root / "inputs/custom/own.csv")
    copy.write_text("rot")
    assert "has changed since it was published" in pending.command("rebuild", "1").stderr
    pending.build()
    assert sha256(copy) == copy.name


def test_a_damaged_or_later_release_is_named(released):
    path = released.project.releases / "0001" / "release.json"
    path.write_text(json.dumps(manifest(released, 1) | {"format_version": 4, "averted_version": "0.9.0"}))
    for command in ("run", "run --force", "releases", "report", "rebuild 1"):
        message = " ".join(released.command(*command.split()).stderr.split())
        assert "Release 1 is in format 4, and this Averted reads up to format 3." in message, command
        assert "Upgrade Averted to version 0.9.0" in message
    with duckdb.connect(released.project.database) as database:
        database.execute("update release set format_version = 4")
    assert (
        "impact.duckdb is in format 4" in released.command("explain", "pneumonia_ppt", "MLI", "2022").stderr
    )
    path.write_text("{")
    assert "damaged" in released.command("releases").stdout
    assert released.build().value("select release from release") == 2


def test_what_an_analyst_saved_survives_every_refresh(pending):
    write(
        pending,
        """
        create schema "my work";
        create type mood as enum ('good', 'bad');
        create sequence ids start 5;
        create table "my work"."it's mine" (id int primary key default nextval('ids'), m mood);
        insert into "my work"."it's mine" (m) values ('good');
        create table source.mine as select 1 as one;
        create view doubled as select 2 * units as units from annual_impact;
        create macro half(x) as x / 2;
        update annual_impact set units = 7;
        create index by_code on annual_impact (iso3);
        """,
    )
    assert publish(pending.store).remarks == ["Your version of annual_impact is now annual_impact_saved_1."]
    assert publish(pending.store, force=True).remarks == []
    assert pending.row('from "my work"."it\'s mine", source.mine') == (5, "good", 1)
    assert pending.row("select units, half(units) from doubled") == (6000, 3000)
    assert pending.value("select units from annual_impact_saved_1") == 7
    assert pending.value("select comment from duckdb_tables() where table_name = 'annual_impact'")
    assert (
        pending.value("select tags['storage_version'] from duckdb_databases() where not internal")[:6]
        == "v1.0.0"
    )


def test_a_table_or_view_under_one_of_averteds_names_is_kept(pending):
    write(
        pending,
        "drop table notes; create table Notes as select 'mine'; drop table products; create view products as select 1",
    )
    pending.build()
    assert pending.row("from notes_saved_1, products_saved_1") == ("mine", 1)
    assert pending.value("select count(*) from products") > 5


def test_a_database_of_no_known_release_is_kept_whole(pending):
    write(pending, "create table mine as select 1; delete from countries")
    shutil.rmtree(pending.project.releases)
    remark, _ = publish(pending.store).remarks
    [kept] = pending.root.glob("output/saved/*/impact.duckdb")
    assert str(kept) in remark
    assert pending.row("select units, mine.* from annual_impact, mine") == (3000, 1)
    with duckdb.connect(kept, read_only=True) as database:
        assert database.sql("select count(*) from countries").fetchall() == [(0,)]


def test_an_analysts_files_among_the_parquet_copies_are_kept(pending):
    pending.write("output/parquet/notes.txt", "mine")
    pl.DataFrame({"mine": [1]}).write_parquet(pending.root / "output/parquet/countries.parquet")
    pending.build()
    assert sorted(path.name for path in pending.root.glob("output/saved/*/*")) == [
        "countries.parquet",
        "notes.txt",
    ]


def test_an_unchanged_run_publishes_nothing_and_loads_nothing_slow(released, spawn_averted, monkeypatch):
    monkeypatch.setenv("PYTHONPROFILEIMPORTTIME", "1")
    before = {path: path.stat().st_mtime_ns for path in released.project.output.rglob("*")}
    for path in released.project.input_files():
        path.touch()
    for said, *arguments in (
        ("Nothing has changed", "run"),
        ("Usage", "--help"),
        ("Mali", "query", "from countries"),
    ):
        output = spawn_averted(released, *arguments).communicate(timeout=300)[0]
        imported = {line.rpartition("|")[2].strip() for line in output.splitlines() if "|" in line}
        assert said in output
        assert "click" in imported
        assert not imported & {"dagster", "polars", "requests"}
    assert not publish(released.store).is_new
    assert {path: path.stat().st_mtime_ns for path in released.project.output.rglob("*")} == before


def test_a_change_behind_a_linked_folder_is_seen(released, tmp_path):
    link = released.root / "inputs" / "custom"
    link.rename(tmp_path / "team")
    try:
        link.symlink_to(tmp_path / "team", target_is_directory=True)
        (link / "loop").symlink_to(link, target_is_directory=True)
    except OSError:
        pytest.skip("needs the right to make links")
    assert released.store.is_current("source.custom")
    released.custom("pneumonia_cfr_u5,MLI,2022,0.03")
    with pytest.raises(AvertedError, match="has not been built"):
        released.store.read("source.custom")
