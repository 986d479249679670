"""A step builds some tables, and declares everything that it reads to do so."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import polars as pl

from averted.project.folder import Project
from averted.schema.tables import TABLES

from .sql import Select
from .versions import digest, folder_code_version, library_code_version, library_versions

if TYPE_CHECKING:
    from .step_inputs import StepInputs

Built = Mapping[str, pl.DataFrame | list[pl.DataFrame]]
"""The rows of each table that a step built in Python, whole or in parts."""

PRODUCT_DEFINITIONS = "rules.product_definitions"
"""A step that reads this table is also given the products themselves."""
ANSWERS = "source.names"
"""A step that needs the values of parameters reads this table, since the workbook of questions can give some."""


@dataclass(frozen=True)
class Check:
    """A SELECT in sql/checks/ that finds rows which should not exist."""

    name: str
    description: str
    blocking: bool
    remedy: str = "This is a fault in Averted: please report it."


@dataclass(frozen=True, eq=False)
class Step:
    tables: tuple[str, ...]
    """Its results. Each is an asset in Dagster."""
    build: Callable[["StepInputs"], Built] | None = None
    """Builds tables in Python."""
    selects: tuple[Select, ...] = ()
    """Build tables in SQL, in this order and after `build`. Each may read what the step has built so far."""
    working_tables: tuple[str, ...] = ()
    """Its other tables. Dagster shows them as a part of the first result."""

    reads: tuple[str, ...] = ()
    """The tables that `build` reads. Those of `selects` are found in the SQL."""
    settings: tuple[str, ...] = ()
    """The top-level tables of averted.toml that it reads."""
    folders: tuple[str, ...] = ()
    """The input folders that it reads."""
    models: tuple[str, ...] = ()
    """If set, it sees only the products of these models, and is not rebuilt when other products change."""
    lookup: Callable[[Project], Any] | None = None
    """Finds anything else that it reads in the project folder. The `repr` of the result is part of its stamp."""
    runs_steps: bool = False
    """Whether `build` runs other steps itself. All the SQL is then part of its stamp."""

    early: bool = False
    """Whether it is quick, and is built before a run: to show mistakes at once, or to tell what else is stale."""
    part_of: str = ""
    """If set, Dagster shows no asset for this step, and runs it as a part of the asset of that name."""
    checks: tuple[Check, ...] = ()
    description: str = ""

    def __post_init__(self) -> None:
        if self.models and any(TABLES[table].by_product for select in self.selects for table in select.reads):
            raise ValueError(f"{self.name} is for some models only, but its SQL would see every product.")

    @property
    def name(self) -> str:
        return self.tables[0].replace(".", "_")

    @property
    def all_tables(self) -> tuple[str, ...]:
        return *self.tables, *self.working_tables

    @cached_property
    def parents(self) -> tuple[str, ...]:
        """Every table of other steps that it reads."""
        names = (*self.reads, *(table for select in self.selects for table in select.reads))
        return tuple(name for name in dict.fromkeys(names) if name not in self.all_tables)

    @property
    def code_version(self) -> str:
        """Covers Averted's library, its own SQL, Python and other libraries, and the readers if it reads files."""
        readers = [folder_code_version(each) for each in ("sources", "locales")] if self.folders else None
        sql = folder_code_version("sql") if self.runs_steps else [select.text for select in self.selects]
        return digest(library_code_version(), readers, sql, library_versions())


def sql_step(*tables: str, via: tuple[str, ...] = (), **options: Any) -> Step:
    """Builds each table with the SELECT of the same name. `via` are working tables, which are built first."""
    return Step(tables, selects=tuple(map(Select, (*via, *tables))), working_tables=via, **options)


def in_build_order(steps: Sequence[Step], tables: Iterable[str] | None = None) -> list[Step]:
    """The steps that these tables need (default: all), each after its parents and otherwise as listed."""
    step_of = {table: step for step in steps for table in step.all_tables}
    ordered: dict[Step, None] = {}

    def add(step: Step) -> None:
        if step not in ordered:
            for parent in step.parents:
                add(step_of[parent])
            ordered[step] = None

    for table in step_of if tables is None else tables:
        add(step_of[table])
    return list(ordered)


def tables_after(steps: Sequence[Step], start: Step, not_through: Collection[str] = ()) -> set[str]:
    """A step's tables, and all that are built from them. `steps` must be in the order of building."""
    found = set(start.all_tables)
    for step in steps:
        if found.intersection(step.parents):
            found.update(name for name in step.all_tables if name not in not_through)
    return found
