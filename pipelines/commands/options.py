"""Options that the commands share."""

from pathlib import Path

import click

from averted.project.folder import PROJECT_VARIABLE, Project

project_option = click.option(
    "--project",
    type=click.Path(file_okay=False, path_type=Path),
    default=".",
    envvar=PROJECT_VARIABLE,
    metavar="DIR",
    callback=lambda context, parameter, path: Project(path.resolve()),
    help=f"The project folder. Default: ${PROJECT_VARIABLE}, else the current folder.",
)
