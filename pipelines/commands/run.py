"""`averted run`"""

import click

from averted.errors import AvertedError, Problem
from averted.project import Project

from .options import project_option


@click.command()
@click.option("--force", is_flag=True, help="Rebuild everything, even if nothing has changed.")
@project_option
def run(force: bool, project: Project) -> None:
    """Read the inputs, work out the impact, and publish output/impact.duckdb."""
    from ..summary import print_summary

    if not bring_up_to_date(project, force=force):
        click.echo("Nothing has changed since the last run. Use --force to rebuild all the same.")
    print_summary(project)


def bring_up_to_date(project: Project, *, force: bool = False) -> bool:
    """Refresh the project, unless its database was made from the present inputs. Says whether it did."""
    from filelock import FileLock, Timeout

    from averted.database import published_fingerprint
    from averted.fingerprint import fingerprint, input_checksums

    present = fingerprint(project, input_checksums(project))
    if not force and present == published_fingerprint(project):
        return False
    project.check_settings()

    from ..progress import stage_progress
    from ..refresh import refresh

    try:
        with FileLock(project.work / "run.lock", timeout=0), stage_progress() as on_step:
            refresh(project, force=force, on_step=on_step)
    except Timeout:
        raise AvertedError(
            Problem("Another run of this project is under way.", "Wait for it to end.")
        ) from None
    return True
