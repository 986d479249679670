"""A run with nothing changed against a full refresh, and what the quick commands import."""

import subprocess
import sys
from pathlib import Path

from measure import AVERTED, measure, project_argument, project_copy, report


def dagster_imports(*arguments: str | Path) -> int:
    python, *program = AVERTED
    command = [python, "-X", "importtime", *program, *arguments]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stderr.splitlines()
    return sum(line.rpartition("|")[2].strip().startswith("dagster") for line in lines)


def main() -> None:
    with project_copy(project_argument(__doc__), draws=0) as root:
        run = (*AVERTED, "run", "--project", root)
        full = measure(*run).seconds
        unchanged = sorted(measure(*run).seconds for _ in range(5))[2]
        print(f"full refresh: {full:.1f} s; nothing changed: {unchanged:.2f} s")
        held = [
            report("unchanged / full", unchanged / full, 0.1),
            report("Dagster modules imported by --help", dagster_imports("--help"), 0),
            report(
                "Dagster modules imported by query",
                dagster_imports("query", "from release", "--project", root),
                0,
            ),
        ]
    sys.exit(not all(held))


if __name__ == "__main__":
    main()
