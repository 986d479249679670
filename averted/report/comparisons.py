"""The demo's results beside the published ones."""

from dataclasses import dataclass

from averted.project.database import open_database
from averted.project.folder import Project
from averted.reference.shipped import shipped_table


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
    with open_database(demo) as database:

        def result(label: str, published: float, sql: str) -> Result:
            [(ours,)] = database.sql(f"select ({sql})::double").fetchall()
            return Result(label, ours, float(published))

        return [
            Paper(paper["title"], paper["comment"], [result(*entry) for entry in paper["results"]])
            for paper in shipped_table("published_results")["paper"]
        ]
