import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path
from urllib.request import ProxyHandler, Request, build_opener

import pytest

ROOT = Path(__file__).parents[3]
RUNS = "runsOrError { ... on Runs { results { status } } }"


def ask(port, path, body=None):
    request = Request(f"http://127.0.0.1:{port}/{path}", body, {"Content-Type": "application/json"})
    with build_opener(ProxyHandler({})).open(request, timeout=60) as reply:
        return reply.read().decode()


def query(port, text):
    return json.loads(ask(port, "graphql", json.dumps({"query": text}).encode()))["data"]


def test_the_ui_shows_the_assets_and_the_runs_of_the_command_line(demo):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert "is in use" in demo.command("ui", "--port", str(port)).stderr

    command = [
        sys.executable,
        "-c",
        "from averted.pipelines.cli import main; main()",
        "ui",
        "--port",
        str(port),
    ]
    with subprocess.Popen([*command, "--project", demo.root], stdout=subprocess.PIPE, text=True) as server:
        try:
            assert any(f"http://127.0.0.1:{port}" in line for line in server.stdout)
            data = query(port, f"{{ assetNodes {{ groupName }} {RUNS} }}")
        finally:
            server.terminate()
    assert {"sources", "models", "publishing"} <= {node["groupName"] for node in data["assetNodes"]}
    assert data["runsOrError"]["results"] == [{"status": "SUCCESS"}]


@pytest.mark.skipif(
    sys.platform == "win32", reason="needs SIGTERM, to stop the processes that Dagster starts"
)
def test_dagster_dev_shows_the_projects_history_and_sends_no_statistics(demo, tmp_path):
    for name in ("workspace.yaml", "dagster.yaml", ".env"):
        shutil.copyfile(ROOT / name, tmp_path / name)
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    environment = {name: value for name, value in os.environ.items() if name != "DAGSTER_HOME"}
    environment |= {"AVERTED_PROJECT": str(demo.root), "DAGSTER_DISABLE_TELEMETRY": "1"}
    command = [
        sys.executable,
        "-m",
        "dagster",
        "dev",
        "-w",
        "workspace.yaml",
        "-h",
        "127.0.0.1",
        "-p",
        str(port),
    ]
    # Dagster treats SIGTERM as it does SIGINT, which a shell turns off for a job in the background.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    with subprocess.Popen(command, cwd=tmp_path, env=environment) as server:
        try:
            deadline = time.monotonic() + 300
            while True:
                assert server.poll() is None and time.monotonic() < deadline
                with socket.socket() as probe:
                    if probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                time.sleep(0.5)
            runs, page = query(port, f"{{ {RUNS} }}"), ask(port, "")
        finally:
            server.terminate()
    assert runs["runsOrError"]["results"] == [{"status": "SUCCESS"}]
    assert '"telemetryEnabled":false' in page.replace(" ", "")
