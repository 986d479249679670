"""The Dagster instance of a project, which keeps the history of its runs."""

from pathlib import Path

from averted.project import Project

_SETTINGS = "telemetry:\n  enabled: false\n"
_WORKSPACE = """load_from:
  - python_module:
      module_name: averted.pipelines.definitions
      attribute: defs
      location_name: averted
"""


def dagster_home(project: Project) -> Path:
    home = project.work / "dagster"
    home.mkdir(parents=True, exist_ok=True)
    if not (home / "dagster.yaml").exists():
        (home / "dagster.yaml").write_text(_SETTINGS, encoding="utf-8")
    return home


def workspace_file(project: Project) -> Path:
    """Tells Dagster where the definitions are, as workspace.yaml does in a checkout."""
    path = dagster_home(project) / "workspace.yaml"
    path.write_text(_WORKSPACE, encoding="utf-8")
    return path
