"""`averted explain`, for the model with the most steps, against a bare `import duckdb`."""

import sys

from measure import AVERTED, measure, project_argument, project_copy, report


def main() -> None:
    with project_copy(project_argument(__doc__), draws=0) as root:
        measure(*AVERTED, "run", "--project", root)
        commands = [
            (sys.executable, "-c", "import duckdb"),
            (*AVERTED, "explain", "male_condom", "Kenya", "2019", "--project", str(root)),
        ]
        bare, explain = map(
            min, zip(*([measure(*each).seconds for each in commands] for _ in range(9)), strict=True)
        )
    print(f"import duckdb: {bare:.3f} s; explain: {explain:.3f} s")
    sys.exit(not report("explain / import duckdb", explain / bare, 5))


if __name__ == "__main__":
    main()
