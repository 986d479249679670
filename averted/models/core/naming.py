"""Lets a model name its intermediate quantities, so that `averted explain` can show them as steps.

For numbers and arrays these functions change nothing. An explanation runs the same model on values that record
what is done to them, and those take the names.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

Value = TypeVar("Value")

_group: ContextVar[str] = ContextVar("group", default="")


def named(label: str, value: Value) -> Value:
    """A quantity that does not depend on how many units there are."""
    return _name(label, value, per_unit=False)


def per_unit(label: str, value: Value) -> Value:
    """A quantity that is in proportion to the units."""
    return _name(label, value, per_unit=True)


def solved(label: str, solve: Callable[..., Value], **arguments: Any) -> Value:
    """A quantity that is found by iteration, and so has no formula to show."""
    recorded = [each for each in arguments.values() if hasattr(each, "solved_from")]
    if not recorded:
        return solve(**arguments)
    value = solve(**{name: getattr(each, "number", each) for name, each in arguments.items()})
    result: Value = named(label, recorded[0].solved_from(value, recorded))
    return result


@contextmanager
def group(label: str) -> Iterator[None]:
    """Marks the quantities named inside it as those of one age group, risk group or part."""
    token = _group.set(", ".join(filter(None, (_group.get(), label))))
    try:
        yield
    finally:
        _group.reset(token)


def _name(label: str, value: Value, *, per_unit: bool) -> Value:
    as_step = getattr(value, "as_step", None)
    return as_step(label, _group.get(), per_unit) if as_step else value
