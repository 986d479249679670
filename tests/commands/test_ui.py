import json
import socket
import subprocess
import sys
from urllib.request import ProxyHandler, Request, build_opener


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
            query = "{ assetNodes { groupName } runsOrError { ... on Runs { results { status } } } }"
            body = json.dumps({"query": query}).encode()
            request = Request(f"http://127.0.0.1:{port}/graphql", body, {"Content-Type": "application/json"})
            with build_opener(ProxyHandler({})).open(request, timeout=60) as reply:
                data = json.load(reply)["data"]
        finally:
            server.terminate()
    assert {"sources", "models", "publishing"} <= {node["groupName"] for node in data["assetNodes"]}
    assert data["runsOrError"]["results"] == [{"status": "SUCCESS"}]
