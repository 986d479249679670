"""The terms in which a table is described."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, get_args, get_origin, get_type_hints

import polars as pl

from averted.language.messages import say

ColumnType = Literal["text", "integer", "number", "boolean", "texts"]

_POLARS_TYPES: dict[ColumnType, pl.DataType] = {
    "text": pl.String(),
    "integer": pl.Int32(),
    "number": pl.Float64(),
    "boolean": pl.Boolean(),
    "texts": pl.List(pl.String),
}
SQL_TYPES = {"text": "text", "integer": "int", "number": "double", "boolean": "bool", "texts": "text[]"}
_PYTHON_TYPES: dict[object, ColumnType] = {bool: "boolean", int: "integer", float: "number", tuple: "texts"}


@dataclass(frozen=True)
class Column:
    """A column's type, meaning, unit and limits. A number must always be finite."""

    name: str
    type: ColumnType
    meaning: str
    unit: str = ""
    nullable: bool = False
    minimum: float | None = None
    maximum: float | None = None
    allowed: tuple[str, ...] = ()

    @property
    def dtype(self) -> pl.DataType:
        return _POLARS_TYPES[self.type]

    @property
    def description(self) -> str:
        unit = self.unit and say("Unit: {unit}.", unit=self.unit)
        allowed = say("One of: {values}.", values=", ".join(self.allowed)) if self.allowed else ""
        return self.meaning + "".join(f" {part}" for part in (unit, allowed) if part)

    def optional(self, when: str = "") -> "Column":
        """The same column, but allowed to be null; `when` says what a null means."""
        return replace(self, nullable=True, meaning=f"{self.meaning} Null {when}." if when else self.meaning)


def text(name: str, meaning: str, allowed: Iterable[str] = ()) -> Column:
    return Column(name, "text", meaning, allowed=tuple(allowed))


def flag(name: str, meaning: str) -> Column:
    return Column(name, "boolean", meaning)


def integer(name: str, meaning: str, **limits: Any) -> Column:
    return Column(name, "integer", meaning, **limits)


def number(name: str, meaning: str, unit: str = "", **limits: Any) -> Column:
    return Column(name, "number", meaning, unit, **limits)


def amount(name: str, meaning: str, unit: str = "", maximum: float | None = None) -> Column:
    """A number that is never negative."""
    return number(name, meaning, unit, minimum=0, maximum=maximum)


def columns_of(owner: type, *fields: str) -> tuple[Column, ...]:
    """For a working table that lays objects out as rows. What each field means stands in its own class."""
    hints, columns = get_type_hints(owner), []
    for name in fields:
        nullable = type(None) in get_args(hints[name])
        hint = get_args(hints[name])[0] if nullable else hints[name]
        kind = _PYTHON_TYPES.get(get_origin(hint) or hint, "text")
        columns.append(Column(name, kind, f"As in {owner.__name__}.", nullable=nullable))
    return tuple(columns)


@dataclass(frozen=True, eq=False)
class Rule:
    """A condition across the columns of a row. A null result passes.

    `name` says in plain words what must hold. `column` holds the value to show.
    `what` and `remedy` may name other columns in braces.
    """

    name: str
    holds: pl.Expr
    column: str
    what: str
    remedy: str


@dataclass(frozen=True)
class Table:
    """One table. Its name serves the asset, the Parquet file and the database table alike."""

    name: str
    meaning: str
    columns: tuple[Column, ...]
    key: tuple[str, ...] = ()
    if_repeated: tuple[str, str] | None = None
    """What to say of rows that share a key, and the remedy, where the user's own file can cause that."""
    rules: tuple[Rule, ...] = ()
    never_empty: bool = False
    published: bool = True
    by_product: bool = False
    """Whether each product's rows have a version of their own, so that a step can read some products only."""
    view_of: tuple[str, ...] = ()
    """If set, the database holds those tables, and this one is a view of them. They are what is validated."""

    @cached_property
    def schema(self) -> pl.Schema:
        return pl.Schema({column.name: column.dtype for column in self.columns})

    @property
    def order(self) -> list[str]:
        """The columns by which a published table is sorted."""
        if "row" in self.schema:
            return list(dict.fromkeys(("file", "row", *self.schema)))
        return list(self.key or self.schema)

    def conform(self, *parts: pl.DataFrame) -> pl.DataFrame:
        """Stack frames in this table's columns and types. A nullable column that is absent is null."""
        shaped = [
            part.select(
                pl.lit(None, column.dtype).alias(column.name)
                if column.nullable and column.name not in part.columns
                else pl.col(column.name).cast(column.dtype)
                for column in self.columns
            )
            for part in parts
            if part.height
        ]
        return pl.concat(shaped) if shaped else pl.DataFrame(schema=self.schema)
