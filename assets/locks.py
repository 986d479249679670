"""The coefficients that locked years take from earlier releases."""

from averted.build.steps import Built, Step
from averted.build.store import Store
from averted.releases.locks import locked_tables
from averted.schema.release_tables import LOCKED_COPIES


def _locked(store: Store) -> Built:
    return locked_tables(store.project, store.read("years").filter("in_project")["year"].to_list())


LOCKED_YEARS = Step(
    ("locked_years",), ("years", "products"), _locked, "polars", side_tables=tuple(LOCKED_COPIES)
)
