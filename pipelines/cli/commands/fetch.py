"""`averted fetch`"""

from collections.abc import Iterable
from contextlib import suppress

import click
from click.core import ParameterSource

from averted.errors import AvertedError, Problem, did_you_mean
from averted.project.folder import Project
from averted.project.settings.mistakes import SETTINGS_FILE
from averted.reference.sources import DOWNLOADS

from .options import project_option


@click.command()
@click.argument("names", metavar="[SOURCE]...", nargs=-1)
@click.option(
    "--check",
    is_flag=True,
    help="Download nothing, and test which services this computer reaches. It needs no project.",
)
@project_option
def fetch(names: tuple[str, ...], check: bool, project: Project) -> None:
    """Download the open sources to downloads/: dhs, who, pct, malaria, tb, ghe, unicef, unpd, unaids and worldbank.

    A file that fails keeps its last good copy, and the others go on. A large file that was cut off is continued.
    """
    from averted.pipelines.cli.summary_of_downloads import print_failures

    named = [_source(name) for name in names]
    if check:
        _check(project, named)
        return
    sources = named or project.settings.downloads.sources
    _read_volumes(project, sources)
    download(project, sources)
    if print_failures(project, sources):
        remedy = (
            "Try again later, correct [downloads.addresses] in averted.toml, or put the files in inputs/."
        )
        raise AvertedError(Problem("Some files were not downloaded.", remedy))


def download(project: Project, sources: Iterable[str]) -> None:
    """What went wrong is in each source's record."""
    from averted.engine.setting_tables import check_settings
    from averted.pipelines.cli.progress import download_progress
    from averted.sources.downloads.client import Network
    from averted.sources.downloads.fetch import fetch_source
    from averted.sources.downloads.order import in_order_of_need

    check_settings(project.settings)
    network = Network()
    for source in in_order_of_need(project, sources):
        with download_progress(source) as on_progress:
            fetched = fetch_source(project, source, on_progress, network)
        click.echo(
            f"{source}: {len(fetched.new)} new, {len(fetched.unchanged)} unchanged, {fetched.failed} failed"
        )


def _check(project: Project, named: list[str]) -> None:
    """A project that is named must exist: the default addresses are not the ones that the user meant."""
    from averted.pipelines.cli.summary_of_downloads import print_findings
    from averted.project.settings.operations import DownloadSettings
    from averted.sources.downloads.check import check_services

    context = click.get_current_context()
    is_named = context.get_parameter_source("project") is not ParameterSource.DEFAULT
    has_settings = is_named or (project.root / SETTINGS_FILE).exists()
    settings = project.settings.downloads if has_settings else DownloadSettings()
    findings = check_services(settings, named or settings.sources)
    print_findings(findings)
    if not all(finding.works for finding in findings):
        context.exit(1)


def _read_volumes(project: Project, sources: list[str]) -> None:
    """They say which years to ask for, and which sources first. A mistake in them is for `averted run` to report."""
    from averted.sources.downloads.years import BY_YEAR

    needs_years = set(sources) & set(BY_YEAR) and not project.settings.project.first_year
    if needs_years or (len(sources) > 1 and project.input_files("distribution")):
        from averted.assets.stages import STEPS
        from averted.engine.running import build_early_tables
        from averted.engine.store import Store

        with suppress(AvertedError):
            build_early_tables(Store(project, STEPS), ["source.distribution"])


def _source(name: str) -> str:
    if name.lower() in DOWNLOADS:
        return name.lower()
    if name.lower() == "gbd":
        remedy = "Export it from the GBD Results tool, and put the zip file in inputs/gbd/."
        raise AvertedError(Problem("GBD needs a login, so Averted cannot download it.", remedy))
    remedy = f"{did_you_mean(name, DOWNLOADS)}The sources are: {', '.join(DOWNLOADS)}."
    raise AvertedError(Problem("is not a source.", remedy, value=name))
