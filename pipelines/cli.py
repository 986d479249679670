"""The `averted` command."""

import io
import sys
from typing import Any

import click

from averted import __version__
from averted.errors import AvertedError, printable

from .commands.demo import demo
from .commands.init import init
from .commands.inspect import inspect
from .commands.query import query
from .commands.run import run
from .commands.ui import ui


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except AvertedError as error:
            raise click.ClickException(str(error)) from None
        except OSError as error:
            if error.filename is None:
                raise
            what = printable(f"{error.filename}: {error.strerror}.")
            raise click.ClickException(
                f"{what}\n  Check that you may use it, and that no program has it open."
            ) from None


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="averted")
def averted() -> None:
    """DALYs averted by what a health organisation distributes. Start with `averted demo`."""


for _command in (init, demo, run, ui, query, inspect):
    averted.add_command(_command)


def main() -> None:
    # On Windows, output that is sent to a file would otherwise take a code page that lacks many names' letters.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    averted()
