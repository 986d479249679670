import gc
import os
import re
import shutil
from functools import cache
from pathlib import Path
from textwrap import dedent

import duckdb
import pytest
from click.testing import CliRunner
from filelock import FileLock
from hypothesis import settings

from averted.assets.stages import STEPS
from averted.build.running import build_tables
from averted.build.step_inputs import StepInputs
from averted.build.store import Store
from averted.project.database import open_database, parquet_file
from averted.project.folder import Project
from averted.releases.publish import publish
from averted.schema.tables import TABLES

# As in the `averted` command: the default makes the garbage collector a tenth of the time.
gc.set_threshold(200_000, 20, 100)
# For the workers and the processes that they start: on Linux, freed memory is used again and not handed back.
os.environ.update(MALLOC_TRIM_THRESHOLD_="1000000000", MALLOC_MMAP_THRESHOLD_="30000000")

settings.register_profile("quick", max_examples=60, derandomize=True, deadline=None, database=None)
settings.load_profile("quick")

SHARED = Path(__file__).resolve().parents[2] / "shared"


class Folder:
    """A project folder that a test fills, builds and queries."""

    empty_tables = None
    """Gives the folder of stored tables of a project that has no inputs."""

    def __init__(self, root):
        self.root = root

    @property
    def project(self):
        return Project(self.root)

    def copy_from(self, other):
        """Without the read-only marks of a release's files, so that a test can damage them."""
        shutil.copytree(other.root, self.root, dirs_exist_ok=True, copy_function=shutil.copyfile)
        return self

    def write(self, name, text):
        path = self.root / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(dedent(text).lstrip("\n"), encoding="utf-8")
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

    def build(self, *tables):
        """Builds these tables, or else all and publishes them. Without Dagster it takes a fraction of the time."""
        self.start_from_empty_project()
        store = self.store
        build_tables(store, tables or None)
        if not tables:
            publish(store)
        return self

    def start_from_empty_project(self):
        """A stamp does not name its folder, so the tables that a test leaves empty are built only once."""
        if not (tables := self.project.work / "tables").exists():
            shutil.copytree(Folder.empty_tables(), tables)
        return self

    def read_source(self, name):
        """What the step that reads one input folder gives, before it is validated."""
        store = self.store
        step = store.step_of[f"files.{name}"]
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

    def command(self, *arguments):
        from averted.pipelines.cli import averted

        return CliRunner().invoke(averted, [*arguments, "--project", str(self.root)], catch_exceptions=False)


def _pad(row, cells=6):
    return row + "," * (cells - 1 - row.count(","))


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path / "project").settings("")


@pytest.fixture(scope="session")
def new_folder(tmp_path_factory):
    """Makes folders that outlive one test."""
    return lambda: Folder(tmp_path_factory.mktemp("project")).settings("")


@pytest.fixture(scope="session")
def made_once(tmp_path_factory, worker_id, new_folder):
    """`made_once(name, make)` gives a copy of the project that `make` fills. Only one of the workers calls it."""
    base = tmp_path_factory.getbasetemp()
    common = base if worker_id == "master" else base.parent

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
def _empty_tables(made_once):
    def build(folder):
        build_tables(folder.settings("").store)

    Folder.empty_tables = cache(lambda: made_once("empty", build).project.work / "tables")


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
