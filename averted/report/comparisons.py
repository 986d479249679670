"""The demo's results beside the published ones."""

import tomllib
from dataclasses import dataclass
from importlib.resources import files

from averted.project.database import open_database
from averted.project.folder import Project


@dataclass(frozen=True)
class Result:
    label: str
    ours: float | None
    published: float

    @property
    def ratio(self) -> float | None:
        return None if self.ours is None else self.ours / self.published


@dataclass(frozen=True)
class Paper:
    title: str
    comment: str
    results: list[Result]


def compare_with_papers(demo: Project) -> list[Paper]:
    text = (files("averted.reference") / "published_results.toml").read_text(encoding="utf-8")
    with open_database(demo) as database:

        def result(label: str, published: float, sql: str) -> Result:
            [(ours,)] = database.sql(f"select ({sql})::double").fetchall()
            return Result(label, ours, float(published))

        return [
            Paper(paper["title"], paper["comment"], [result(*entry) for entry in paper["results"]])
            for paper in tomllib.loads(text)["paper"]
        ]
