"""Numbers and tables as the terminal shows them."""

import textwrap
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal

import click

from averted.errors import printable
from averted.report.figures import rounded


def table(
    header: Sequence[str],
    rows: Iterable[Sequence[object]],
    number: Callable[[float], str] = rounded,
    indent: int = 0,
) -> str:
    """Aligned columns, with numbers to the right."""
    body = list(rows)
    right = [any(_is_number(row[index]) for row in body) for index in range(len(header))]
    cells = [[printable(name) for name in header], *([_cell(value, number) for value in row] for row in body)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])
    lines = (
        "  ".join(
            cell.rjust(w) if r else cell.ljust(w) for cell, w, r in zip(row, widths, right, strict=True)
        )
        for row in cells
    )
    return "\n".join(" " * indent + line.rstrip() for line in lines)


class Figure(str):
    """Text that is aligned like a number, such as a percentage."""


def percent(share: float | None) -> Figure | None:
    return None if share is None else Figure(f"{share:.0%}" if share == 0 or share >= 0.005 else "<1%")


def heading(text: str) -> None:
    click.secho(f"\n{printable(text)}", bold=True)


def say(text: str, indent: int = 2, *, wrap: bool = True) -> None:
    """One indented remark."""
    margin, width = " " * indent, 100 if wrap else 10_000
    click.echo(
        textwrap.fill(
            printable(text),
            width,
            initial_indent=margin,
            subsequent_indent=margin + "  ",
            break_long_words=False,
            break_on_hyphens=False,
        )
    )


def _is_number(value: object) -> bool:
    return isinstance(value, int | float | Decimal | Figure) and not isinstance(value, bool)


def _cell(value: object, number: Callable[[float], str]) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    return number(value) if isinstance(value, float) else printable(str(value))
