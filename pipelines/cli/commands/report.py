"""`averted report`"""

import click

from averted.errors import AvertedError
from averted.project.folder import Project
from averted.reference.days import ALL

from .options import chosen_language, language_option, project_option


def _column_and_value(
    context: click.Context, parameter: click.Parameter, text: str | None
) -> tuple[str, str] | None:
    if text is None:
        return None
    column, equals, value = text.partition("=")
    if not equals:
        raise click.BadParameter('Write it as COLUMN=VALUE, such as "donor=Global Fund".')
    return column, value


@click.command()
@click.option("--programme", metavar="NAME", help="Only this programme, with nothing of any other.")
@click.option(
    "--breakdown",
    metavar="COLUMN=VALUE",
    callback=_column_and_value,
    help="Only the units with this value, such as one donor's.",
)
@click.option("--period", metavar="NAME", help="Only this one of [periods], such as a grant, or this year.")
@language_option
@project_option
def report(
    programme: str | None,
    breakdown: tuple[str, str] | None,
    period: str | None,
    language: str | None,
    project: Project,
) -> None:
    """Write output/report.html and output/report.xlsx from the newest release.

    With --programme, --breakdown or --period, write that part's own two files to output/reports/.
    """
    from averted.assets.stages import STEPS
    from averted.report.writing import write_excerpt, write_report

    part = (programme, breakdown, None if period == ALL else period)
    is_whole = all(each is None for each in part)
    language = chosen_language(project, language)
    written, problems = (
        write_report(project, STEPS, language) if is_whole else write_excerpt(project, STEPS, language, *part)
    )
    for path in written:
        click.echo(f"Report: {path}")
    if problems:
        raise AvertedError(*problems)
