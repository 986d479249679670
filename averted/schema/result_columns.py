"""What the tables of coefficients and of impact share."""

from dataclasses import replace

from averted.models.core.impact import Measure

from .table import Column, amount, text

CELL = ("product", "iso3", "year")
"""The key of a coefficient."""
NOT_GIVEN = "where an imported coefficient does not give it"


def per_unit_column(measure: Measure) -> Column:
    return amount(measure.per_unit, measure.per_unit_meaning, measure.unit)


def total_column(measure: Measure) -> Column:
    return amount(measure.total, measure.total_meaning, measure.unit)


def bounds_of(*columns: Column) -> tuple[Column, ...]:
    """The two ends of each column's interval."""
    return tuple(
        amount(
            f"{column.name}_{end}", f"The {end} end of the 95% interval of {column.name}.", column.unit
        ).optional()
        for column in columns
        for end in ("lower", "upper")
    )


def with_interval(column: Column) -> tuple[Column, ...]:
    return column, *bounds_of(column)


def signed(*columns: Column) -> tuple[Column, ...]:
    """Returns can make a part of a total negative."""
    return tuple(replace(column, minimum=None) if column.type == "number" else column for column in columns)


OUTCOME = text("outcome", "What is counted.")
REASON = text("reason", "Why there is no result.")
REMEDY = text("remedy", "What would give one.")
