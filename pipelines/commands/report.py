"""`averted report`"""

import click

from averted.errors import AvertedError
from averted.project.folder import Project

from .options import project_option


@click.command()
@project_option
def report(project: Project) -> None:
    """Write output/report.html and output/report.xlsx from the newest release."""
    from averted.assets.stages import STEPS
    from averted.report.writing import write_report

    written, problems = write_report(project, STEPS)
    for path in written:
        click.echo(f"Report: {path}")
    if problems:
        raise AvertedError(*problems)
