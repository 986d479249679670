from types import SimpleNamespace

import pytest


@pytest.fixture
def fetch(folder):
    """Runs `averted fetch`, and checks that the proxy's login is in no message and no file."""

    def run(*arguments):
        result = folder.command("fetch", *arguments)
        stored = [path.read_bytes() for path in folder.root.rglob("*.json")]
        assert not any(
            word in text for word in (b"amina", b"s3c") for text in [result.output.encode(), *stored]
        )
        return SimpleNamespace(
            code=result.exit_code, said=" ".join(result.output.split()), output=result.output
        )

    return run
