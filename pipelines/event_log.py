"""A quicker form of Dagster's own store of events, with the same files."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property

import dagster as dg
import sqlalchemy
from alembic.config import Config
from alembic.script import ScriptDirectory
from dagster._core.instance.ref import InstanceRef
from dagster._core.storage import sql as dagster_sql
from dagster._core.storage.event_log import SqliteEventLogStorage

from averted.project.folder import Project

from .instance import dagster_home

_BUSY_SECONDS = 30


class _MigrationsReadOnce:
    """Dagster loads all its migration scripts for every file that it opens, to learn which is the newest.

    That is a tenth of a second each time, and was a third of the work of a cluster, which opens four for each step.
    """

    def __init__(self) -> None:
        self._read: dict[str | None, ScriptDirectory] = {}

    def from_config(self, config: Config) -> ScriptDirectory:
        location = config.get_main_option("script_location")
        if location not in self._read:
            self._read[location] = ScriptDirectory.from_config(config)
        return self._read[location]


vars(dagster_sql)["ScriptDirectory"] = _MigrationsReadOnce()


class KeptOpenEventLog(SqliteEventLogStorage):
    """Keeps each SQLite file open for the whole run.

    Dagster opens and closes a file for every statement. It then compiles the statement again and waits for the
    disk, which took a quarter of a refresh. `_connect` is not public, so pyproject.toml holds Dagster to one
    minor version.
    """

    @classmethod
    def from_config_value(cls, inst_data, config_value):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN206
        return cls(inst_data=inst_data, **config_value)

    @cached_property
    def _engines(self) -> dict[str, sqlalchemy.Engine]:
        return {}

    @cached_property
    def _known_tables(self) -> set[str]:
        return set()

    @contextmanager
    def _connect(self, shard: str) -> Iterator[sqlalchemy.Connection]:
        with self._db_lock:
            if shard not in self._engines:
                self._engines[shard] = self._open(shard)
            with self._engines[shard].begin() as connection:
                yield connection

    def _open(self, shard: str) -> sqlalchemy.Engine:
        options = {"timeout": _BUSY_SECONDS, "check_same_thread": False}
        engine = sqlalchemy.create_engine(
            self.conn_string_for_shard(shard), poolclass=sqlalchemy.StaticPool, connect_args=options
        )
        with engine.connect() as connection:
            # With a write-ahead log, a power cut can then lose the last events, but cannot damage the file.
            connection.exec_driver_sql("pragma journal_mode = wal")
            connection.exec_driver_sql("pragma synchronous = normal")
        self._initdb(engine)
        return engine

    def has_table(self, table_name: str) -> bool:
        """Dagster asks this for every event, with a new connection each time."""
        if table_name not in self._known_tables and super().has_table(table_name):
            self._known_tables.add(table_name)
        return table_name in self._known_tables

    def dispose(self) -> None:
        super().dispose()
        while self._engines:
            self._engines.popitem()[1].dispose()


def open_instance(project: Project) -> dg.DagsterInstance:
    """The project's instance, with the quicker event log, unless the team has chosen another store in dagster.yaml."""
    home = dagster_home(project)
    if re.search(r"(?m)^(event_log_)?storage\s*:", (home / "dagster.yaml").read_text(encoding="utf-8")):
        return dg.DagsterInstance.from_config(str(home))
    usual = InstanceRef.from_dir(str(home)).event_storage_data
    assert usual
    storage = {"module": __name__, "class": KeptOpenEventLog.__name__, "config": usual.config_dict}
    return dg.DagsterInstance.from_ref(
        InstanceRef.from_dir(str(home), overrides={"event_log_storage": storage})
    )
