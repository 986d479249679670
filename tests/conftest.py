import shutil
from pathlib import Path
from textwrap import dedent

import pytest
from click.testing import CliRunner
from hypothesis import settings

from averted.project.database import open_database
from averted.project.folder import Project

settings.register_profile("quick", max_examples=60, derandomize=True, deadline=None, database=None)
settings.load_profile("quick")

SHARED = Path(__file__).resolve().parents[2] / "shared"


class Folder:
    """A project folder that a test fills, builds and queries."""

    def __init__(self, root):
        self.root = root

    @property
    def project(self):
        return Project(self.root)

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

    def build(self, until=None):
        """Run the pipeline's own steps without Dagster, which takes a fraction of the time."""
        from averted.assets.stages import STEPS
        from averted.build.steps import run_step
        from averted.build.store import Store
        from averted.releases.publish import publish

        self.store = Store(self.project)
        for step in STEPS:
            run_step(step, self.store)
            if until in step.tables:
                return self
        publish(self.store)
        return self

    def rows(self, sql):
        with open_database(self.project) as database:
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
def shared():
    if not (SHARED / "data").is_dir():
        pytest.skip("needs the restricted reference data in ../shared")
    return SHARED


@pytest.fixture(scope="session")
def copy_world(shared, new_folder):
    def copy():
        folder = new_folder()
        for path in (shared / "data" / "world").rglob("*.*"):
            target = folder.root / path.relative_to(shared / "data" / "world")
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, target)
        return folder

    return copy


@pytest.fixture(scope="session")
def world(copy_world, shared):
    """The world project, with the files for the further products added and few draws."""
    folder = copy_world()
    for pattern, source in {
        "API_*": "worldbank",
        "TB_*": "who",
        "receive_art*": "unaids",
        "*nets*": "distribution",
    }.items():
        [path] = (shared / "data" / "portfolio").glob(pattern)
        (folder.root / "inputs" / source).mkdir(exist_ok=True)
        shutil.copyfile(path, folder.root / "inputs" / source / path.name)
    return folder.settings(
        (folder.root / "averted.toml").read_text("utf-8") + "[uncertainty]\ndraws = 100\n"
    ).build()


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """The demo, made and run by its own command, through Dagster."""
    folder = Folder(tmp_path_factory.mktemp("demo"))
    folder.result = folder.command("demo")
    assert folder.result.exit_code == 0, folder.result.output
    return folder
