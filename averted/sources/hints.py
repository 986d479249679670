"""How a remedy tells the user to add a setting."""

import json

from ..settings.reading import files_key


def quoted(text: str) -> str:
    """Text as a TOML string."""
    return json.dumps(text, ensure_ascii=False)


def file_setting(file: str, line: str) -> str:
    return f"put {line} under [files.{quoted(files_key(file))}] in averted.toml"
