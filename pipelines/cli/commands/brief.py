"""`averted brief`"""

import click

from averted.project.folder import Project

from .options import chosen_language, language_option, project_option


@click.command()
@click.argument("product")
@click.argument("country")
@click.argument("year", type=int)
@language_option
@project_option
def brief(product: str, country: str, year: int, language: str | None, project: Project) -> None:
    """Write a printable brief of one coefficient to output/briefs/. COUNTRY is a name or an ISO3 code."""
    from averted.report.brief import write_brief

    click.echo(f"Brief: {write_brief(project, product, country, year, chosen_language(project, language))}")
