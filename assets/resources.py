"""What Dagster hands to assets: the project's store, and its tables as polars frames."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path

import dagster as dg
import polars as pl

from averted.engine.input_errors import one_error
from averted.engine.running import require_blocking_checks
from averted.engine.store import StaleTableError, Store
from averted.errors import AvertedError
from averted.project.folder import Project
from averted.project.run_lock import only_run

from .stages import STEPS

CAUSED_EARLIER = "caused_by_an_earlier_step"


class ProjectFolder(dg.ConfigurableResource[Store]):
    """The project that the assets work on."""

    path: str
    unlocked_jobs: list[str] = []  # noqa: RUF012 (pydantic copies it)
    """The jobs that build no tables, or whose executor takes the lock. Any other run takes it here."""

    @contextmanager
    def yield_for_execution(self, context: dg.InitResourceContext) -> Iterator[Store]:
        store = Store(Project(Path(self.path)), STEPS)
        is_unlocked = context.run and context.run.job_name in self.unlocked_jobs
        with plain_failures(store), nullcontext() if is_unlocked else only_run(store.project):
            yield store


class TableIOManager(dg.ConfigurableIOManager):
    """Hands a table to an asset that takes it as an argument. It refuses one that is stale, or fails a check."""

    path: str

    def handle_output(self, context: dg.OutputContext, obj: object) -> None:
        """The step has stored the table already, since other steps of the same op may have read it."""

    def load_input(self, context: dg.InputContext) -> pl.DataFrame | pl.LazyFrame:
        store = Store(Project(Path(self.path)), STEPS)
        with plain_failures(store):
            rows = store.scan(table := ".".join(context.asset_key.path))
            require_blocking_checks(store, [table])
        return rows if context.dagster_type.typing_type is pl.LazyFrame else rows.collect()


@contextmanager
def plain_failures(store: Store) -> Iterator[None]:
    """Report a user's mistake as a failure whose description is the message alone."""
    try:
        yield
    except AvertedError as error:
        with suppress(OSError):
            store.project.mark_unfinished()
        metadata = {CAUSED_EARLIER: True} if isinstance(error, StaleTableError) else None
        raise dg.Failure(str(one_error(store.project, [error])), metadata, allow_retries=False) from None
