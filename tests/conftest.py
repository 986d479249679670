import gc
import os
import re
import shutil
import tarfile
import tempfile
from contextlib import suppress
from pathlib import Path
from textwrap import dedent

import duckdb
import pytest
from click.testing import CliRunner
from filelock import FileLock
from hypothesis import settings

from averted.assets.stages import STEPS
from averted.engine.running import run_step, store_table
from averted.engine.step_inputs import StepInputs
from averted.engine.steps import in_build_order
from averted.engine.store import Store
from averted.engine.table_files import read_record
from averted.project.database import open_database, parquet_file
from averted.project.folder import Project
from averted.releases.publish import publish
from averted.schema.tables import TABLES

# As in the `averted` command: the default makes the garbage collector a tenth of the time.
gc.set_threshold(200_000, 20, 100)
# For the workers and the processes that they start: on Linux, freed memory is used again and not handed back.
os.environ.update(MALLOC_TRIM_THRESHOLD_="1000000000", MALLOC_MMAP_THRESHOLD_="30000000")

# With no core to spare, threads that move between cores only cost time, about an eighth. Each worker keeps to one.
if hasattr(os, "sched_setaffinity") and (worker := os.environ.get("PYTEST_XDIST_WORKER")):
    cores = sorted(os.sched_getaffinity(0))
    if len(cores) == int(os.environ["PYTEST_XDIST_WORKER_COUNT"]):
        os.sched_setaffinity(0, {cores[int(worker.removeprefix("gw"))]})

settings.register_profile("quick", max_examples=60, derandomize=True, deadline=None, database=None)
settings.load_profile("quick")

pytest_plugins = [
    "loopback_server",
    "open_sources",
    "released_projects",
    "small_report",
    "small_sources",
    "two_areas",
]

SHARED = Path(__file__).resolve().parents[2] / "shared"


# Workers take whole files, in this order. The slowest come first, so that both end together. Among them is one user
# of each shared project, so that no worker waits for the other to make it.
SLOWEST = (
    *("models/test_world", "releases/test_mishaps", "assets/test_database", "engine/test_random_changes"),
    *(
        "releases/",
        "assets/",
        "pipelines/",
        "downloads/",
        "report/",
        "credit/",
        "models/",
        "analysis/",
        "sql/",
    ),
)


def pytest_collection_modifyitems(items):
    items.sort(
        key=lambda item: next((n for n, part in enumerate(SLOWEST) if part in item.nodeid), len(SLOWEST))
    )


class Folder:
    """A project folder that a test fills, builds and queries."""

    built_before = None
    """A folder with the tables that any test has built, by step and stamp."""

    def __init__(self, root):
        self.root = root

    @property
    def project(self):
        return Project(self.root)

    def copy_from(self, other):
        """Without the read-only marks of a release's files, so that a test can damage them."""
        shutil.copytree(other.root, self.root, dirs_exist_ok=True, copy_function=shutil.copyfile)
        return self

    def unpack(self, name):
        """A project that an earlier version stored, from tests/releases/stored/."""
        with tarfile.open(Path(__file__).parent / "releases" / "stored" / f"{name}.tar.xz") as archive:
            archive.extractall(self.root, filter="data")
        return self

    def write(self, name, text):
        path = self.root / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(dedent(text).lstrip("\n"), encoding="utf-8", newline="\n")
        return self

    def settings(self, text):
        """Without draws, unless the text asks for them."""
        return self.write(
            "averted.toml", dedent(text) + ("" if "[uncertainty]" in text else "\n[uncertainty]\ndraws = 0\n")
        )

    def custom(self, *rows):
        return self.write(
            "inputs/custom/own.csv", "\n".join(["indicator,country,year,value,lower,upper", *map(_pad, rows)])
        )

    def distribution(self, *rows, header="country,period,product,quantity"):
        return self.write("inputs/distribution/volumes.csv", "\n".join([header, *rows]))

    def gbd(self, *rows, name="IHME-GBD_2021_DATA-0a1b2c3d-1.csv"):
        """Each row: measure, location, sex, age, cause, metric, year, value, and perhaps upper and lower."""
        header = "measure,location,sex,age,cause,metric,year,val,upper,lower"
        return self.write(f"inputs/gbd/{name}", "\n".join([header, *(_pad(row, 10) for row in rows)]))

    def who(self, code, *rows):
        """Each row: country, year, and a number or a status."""
        lines = ["GHO,PUBLISHSTATE,YEAR,REGION,COUNTRY,Display Value,Numeric,Low,High,Comments"]
        for iso3, year, value in rows:
            lines.append(
                f'{code},PUBLISHED,{year},AFR,{iso3},"{value}",{"" if isinstance(value, str) else value},,,'
            )
        return self.write(f"inputs/who/{code}.csv", "\n".join(lines))

    @property
    def store(self):
        """The tables as they are now."""
        return Store(self.project, STEPS)

    def build(self, *tables, compared=False):
        """Builds these tables, or else all and publishes them. Without Dagster it takes a fraction of the time.

        The other approach is slow to work out, so it has no results unless it is named or `compared` is set.
        """
        store, was_unfinished = self.store, self.project.unfinished_mark.exists()
        for step in in_build_order(STEPS, tables or None):
            if store.is_built(step):
                continue
            if step.tables == ("other_approach",) and not (tables or compared):
                store_table(store, "other_approach")
            else:
                run_or_copy(step, store, Folder.built_before)
        if not was_unfinished:  # No report follows, which would remove the mark.
            self.project.unfinished_mark.unlink(missing_ok=True)
        if not tables:
            publish(store)
        return self

    def build_unpublished(self):
        return self.build(*self.store.step_of)

    def read_source(self, name):
        """What the step that reads one input folder gives, before it is validated."""
        step = self.store.step_of[f"files.{name}"]
        store = (self.build(*step.parents) if step.parents else self).store
        return step.build(StepInputs(step, store))

    def table(self, name):
        return self.build(name).store.read(name)

    def rows(self, sql):
        """From the published database. If there is none, just the tables that the query names are built."""
        if self.project.database.exists():
            with open_database(self.project) as database:
                return database.sql(sql).fetchall()
        names = [
            word for word in set(re.findall(r"[\w.]+", sql)) if word in TABLES and TABLES[word].published
        ]
        store = self.build(*names).store
        with duckdb.connect() as database:
            database.execute("create schema source")
            for name in names:
                database.execute(f"create view {name} as from {parquet_file(store.path(name))}")
            return database.sql(sql).fetchall()

    def row(self, sql):
        [row] = self.rows(sql)
        return row

    def value(self, sql):
        [value] = self.row(sql)
        return value

    def start(self, *arguments):
        from averted.pipelines.cli import averted

        return CliRunner().invoke(
            averted, ["start", str(self.root), *map(str, arguments)], catch_exceptions=False
        )

    def command(self, *arguments):
        from averted.pipelines.cli import averted

        return CliRunner().invoke(averted, [*arguments, "--project", str(self.root)], catch_exceptions=False)


def run_or_copy(step, store, built_before):
    """A stamp does not name its project, so tests whose inputs to a step are the same can share its tables."""
    kept = built_before and built_before / f"{step.name}-{store.stamp(step)}"
    if kept and kept.exists():
        shutil.copytree(
            kept, store.project.work / "tables", dirs_exist_ok=True, copy_function=shutil.copyfile
        )
        for table in step.all_tables:
            store.take_note(table, read_record(store.file_for(table)))
        return
    run_step(step, store)
    if kept:
        draft = Path(tempfile.mkdtemp(dir=built_before))
        for path in map(store.file_for, step.all_tables):
            for each in (path, path.with_suffix(".json")):
                shutil.copyfile(each, draft / each.name)
        with suppress(OSError):  # The other worker was first.
            draft.rename(kept)


def _pad(row, cells=6):
    return row + "," * (cells - 1 - row.count(","))


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path / "project").settings("")


@pytest.fixture(scope="session")
def folder_at():
    return Folder


@pytest.fixture(scope="session")
def new_folder(tmp_path_factory):
    """Makes folders that outlive one test."""
    return lambda: Folder(tmp_path_factory.mktemp("project")).settings("")


@pytest.fixture(scope="session")
def common(tmp_path_factory, worker_id):
    """A folder that all workers share."""
    base = tmp_path_factory.getbasetemp()
    return base if worker_id == "master" else base.parent


@pytest.fixture(scope="session")
def made_once(common, new_folder):
    """`made_once(name, make)` gives a copy of the project that `make` fills. Only one of the workers calls it."""

    def copy(name, make):
        original = Folder(common / f"once-{name}")
        with FileLock(common / f"{name}.lock"):
            if not (done := common / f"{name}.done").exists():
                shutil.rmtree(original.root, ignore_errors=True)
                make(original)
                done.touch()
        return new_folder().copy_from(original)

    return copy


@pytest.fixture(scope="session", autouse=True)
def _share_tables(common):
    Folder.built_before = common / "tables"
    Folder.built_before.mkdir(exist_ok=True)


@pytest.fixture(autouse=True)
def _no_sharing_of_patched_code(request):
    """A stamp cannot see that a test has patched the code."""
    if "monkeypatch" in request.fixturenames:
        request.getfixturevalue("monkeypatch").setattr(Folder, "built_before", None)


@pytest.fixture(scope="session")
def shared():
    if not (SHARED / "data").is_dir():
        pytest.skip("needs the restricted reference data in ../shared")
    return SHARED


@pytest.fixture(scope="session")
def copy_world(shared):
    def copy(folder):
        for path in (shared / "data" / "world").rglob("*.*"):
            target = folder.root / path.relative_to(shared / "data" / "world")
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, target)
        return folder

    return copy


@pytest.fixture(scope="session")
def world(copy_world, shared, made_once):
    """The world project, with the files for the further products added and few draws."""

    def make(folder):
        copy_world(folder)
        further = {"API_*": "worldbank", "TB_*": "who", "receive_art*": "unaids", "*nets*": "distribution"}
        for pattern, source in further.items():
            [path] = (shared / "data" / "portfolio").glob(pattern)
            (folder.root / "inputs" / source).mkdir(exist_ok=True)
            shutil.copyfile(path, folder.root / "inputs" / source / path.name)
        settings = (folder.root / "averted.toml").read_text("utf-8")
        folder.settings(settings + "[uncertainty]\ndraws = 100\n").build()

    return made_once("world", make)


@pytest.fixture(scope="session")
def demo(made_once):
    """The demo, made and run by its own command, through Dagster. `output` is what that printed."""

    def make(folder):
        result = folder.command("demo")
        assert result.exit_code == 0, result.output
        folder.write("printed.txt", result.stdout.replace(str(folder.root), "DIR"))

    folder = made_once("demo", make)
    folder.output = (folder.root / "printed.txt").read_text("utf-8")
    return folder
