"""`averted ui`"""

import os
import signal
import socket
import subprocess
import sys
import time
import webbrowser

import click

from averted.errors import AvertedError, Problem
from averted.project import PROJECT_VARIABLE, Project

from ..instance import dagster_home, workspace_file
from .options import project_option

_HOST = "127.0.0.1"


@click.command()
@click.option("--port", type=click.IntRange(1, 65535), default=3000, show_default=True)
@click.option("--no-browser", is_flag=True, help="Only print the address.")
@project_option
def ui(port: int, no_browser: bool, project: Project) -> None:
    """Open the Dagster UI on this project. It listens on this computer only; Ctrl+C stops it."""
    project.check_settings()
    if _answers(port):
        raise AvertedError(Problem(f"Port {port} is in use.", "Choose another with --port."))
    environment = os.environ | {
        "DAGSTER_HOME": str(dagster_home(project)),
        PROJECT_VARIABLE: str(project.root),
    }
    command = [sys.executable, "-m", "dagster", "dev", "--workspace", str(workspace_file(project))]
    command += [
        "--host",
        _HOST,
        "--port",
        str(port),
        "--log-level",
        "warning",
        "--code-server-log-level",
        "warning",
    ]
    click.echo("Starting Dagster...")
    with subprocess.Popen(command, env=environment, cwd=project.work) as server:
        signal.signal(signal.SIGTERM, lambda number, frame: server.terminate())
        try:
            while server.poll() is None and not _answers(port):
                time.sleep(0.3)
            if server.poll() is None:
                address = f"http://{_HOST}:{port}/asset-groups"
                click.echo(f"The Dagster UI is at {address}. Press Ctrl+C to stop it.")
                if not no_browser and sys.stdout.isatty():
                    webbrowser.open(address)
            status = server.wait()
        except KeyboardInterrupt:
            server.terminate()
            status = 0
    sys.exit(status)


def _answers(port: int) -> bool:
    with socket.socket() as probe:
        probe.settimeout(1)
        return probe.connect_ex((_HOST, port)) == 0
