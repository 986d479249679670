"""Numbers and tables as the terminal shows them."""

import textwrap
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal

import click

from averted.errors import printable
from averted.reference.numbers import rounded

MOST_LINES = 12


def table(
    header: Sequence[str],
    rows: Iterable[Sequence[object]],
    number: Callable[[float], str] = rounded,
    indent: int = 0,
) -> str:
    """Aligned columns, with numbers to the right."""
    import tabulate

    tabulate.MIN_PADDING = 0
    body = list(rows)
    sides = [
        "right" if any(_is_number(row[index]) for row in body) else "left" for index in range(len(header))
    ]
    cells = [[_cell(value, number) for value in row] for row in body]
    names = [printable(name) for name in header]
    text = tabulate.tabulate(
        cells, names, colalign=sides if body else None, disable_numparse=True, preserve_whitespace=True
    )
    return textwrap.indent(text, " " * indent)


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
            printable(text.replace("\N{NO-BREAK SPACE}", " ")),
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


def some_of(names: list[str]) -> str:
    return ", ".join(names[:5]) + (f" and {len(names) - 5} more" if len(names) > 5 else "")


def say_some(title: str, lines: Sequence[str], where: str) -> None:
    """The first of the lines under a heading, if there are any. `where` is the table that has them all."""
    if lines:
        heading(title)
    for line in lines[:MOST_LINES]:
        say(line)
    say_more(len(lines), where)


def say_more(count: int, where: str) -> None:
    if count > MOST_LINES:
        say(f"... and {count - MOST_LINES} more in the table {where}.")
