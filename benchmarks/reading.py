"""How fast large files are read. Every ratio compares two things that this one run measures.

    python benchmarks/reading.py [--rows 5000000] [--world DIR]

`--world` names a project of real data, and adds the figure for distribution rows. Needs Linux or macOS.
"""

import argparse
import multiprocessing
import resource
import shutil
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import duckdb
from measure import full_refresh, project_copy, report

from averted.assets.stages import STEPS
from averted.engine.running import run_step
from averted.engine.setting_tables import countries
from averted.engine.store import Store
from averted.project.folder import Project

REPEATS = 3

USED_CAUSES = "(322, 'Lower respiratory infections'), (345, 'Malaria'), (302, 'Diarrheal diseases')"
# The causes and metrics of an export. The readers keep a quarter of the first, and all of the second.
EXPORTS = {
    "a broad export": (
        f"{USED_CAUSES}, (339, 'Pertussis')",
        "(1, 'Number'), (2, 'Percent'), (3, 'Rate')",
    ),
    "every row used": (
        USED_CAUSES,
        "(1, 'Number')",
    ),
}
GBD_ROWS = """
    select measure_id, measure_name, location_id, location_name, sex_id, sex_name, age_id, age_name,
        cause_id, cause_name, metric_id, metric_name, year, val, (1 + val) / 2 as upper, val / 2 as lower
    from (
        select *, (hash(year, location_id, age_id, sex_id, cause_id, measure_id) % 999983) / 999983 as val
        from range(1950, 2200) as years(year), locations,
            (select range as age_id, format('{{}}-{{}} years', 5 * range - 25, 5 * range - 21) as age_name
                from range(6, 21)),
            (values (1, 'Deaths'), (6, 'Incidence')) as measures(measure_id, measure_name),
            (values (1, 'Male'), (2, 'Female'), (3, 'Both')) as sexes(sex_id, sex_name),
            (values {causes}) as causes(cause_id, cause_name),
            (values {metrics}) as metrics(metric_id, metric_name)
        where year < 1950 + {years}
    )
    order by hash(val, metric_id, year) limit {rows}
"""
DISTRIBUTION_ROWS = """
    select 'Clinics' as programme, location_name as country, 'Site ' || site as site,
        strftime(date '2019-01-01' + to_months(month::int), '%Y-%m') as period, product,
        hash(location_id, site, month, product) % 5000 as quantity
    from (from locations order by location_id limit 50), range(100) as sites(site),
        range(50) as months(month),
        (values ('malaria_act'), ('malaria_rdt'), ('male_condom'), ('water_pur')) as products(product)
"""


def write_csv(select: str, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with duckdb.connect() as database:
        database.execute("set enable_progress_bar = false")
        database.execute("create table countries (iso3 text, name text, m49 int, gbd_id int)")
        places = countries().select("iso3", "name", "m49", "gbd_id").rows()
        database.executemany("insert into countries values (?, ?, ?, ?)", places)
        database.execute("""
            create view locations as
            select gbd_id as location_id, name as location_name from countries where gbd_id is not null
        """)
        database.sql(select).write_csv(str(path))


def copy_with_duckdb(root: Path) -> None:
    duckdb.execute("set enable_progress_bar = false")
    duckdb.read_csv(str(root / "inputs/gbd/export.csv")).write_parquet(str(root / "copy.parquet"))


def read_validate_and_store(root: Path) -> None:
    [step] = (step for step in STEPS if "source.gbd" in step.tables)
    run_step(step, Store(Project(root), STEPS), force=True)


def _timed(work: Callable[[Path], None], root: Path) -> tuple[float, float]:
    start = time.perf_counter()
    work(root)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return time.perf_counter() - start, peak / (1e9 if sys.platform == "darwin" else 1e9 / 1024)


def take_turns(*jobs: tuple[Callable[[Path], None], Path]) -> list[tuple[float, float]]:
    """For each job its best time in seconds and its highest memory in GB. Imports are not timed."""
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as fresh_process:
        turns = [[fresh_process.apply(_timed, job) for job in jobs] for _ in range(REPEATS)]
    return [(min(t for t, _ in runs), max(gb for _, gb in runs)) for runs in zip(*turns, strict=True)]


def gbd_project(root: Path, rows: int, causes: str, metrics: str) -> Path:
    years = rows // (204 * 15 * 2 * 3 * causes.count("(") * metrics.count("(")) + 1
    select = GBD_ROWS.format(causes=causes, metrics=metrics, rows=rows, years=years)
    # In a process of its own, since the measured ones inherit this one's peak of memory.
    writer = multiprocessing.get_context("spawn").Process(
        target=write_csv, args=(select, root / "inputs/gbd/export.csv")
    )
    writer.start()
    writer.join()
    (root / "averted.toml").touch()
    return root


def gbd_figures(scratch: Path, rows: int, name: str) -> list[bool]:
    large = gbd_project(scratch / "large", rows, *EXPORTS[name])
    small = gbd_project(scratch / "small", rows // 10, *EXPORTS[name])
    print(f"GBD, {name}: {rows:,} rows, {(large / 'inputs/gbd/export.csv').stat().st_size / 1e6:.0f} MB")
    (bare, _), (ours, memory), (tenth, _) = take_turns(
        (copy_with_duckdb, large), (read_validate_and_store, large), (read_validate_and_store, small)
    )
    print(f"DuckDB's copy: {bare:.1f} s; read, validated and stored: {ours:.1f} s; a tenth: {tenth:.1f} s")
    return [
        report("ours / DuckDB's", ours / bare, 2),
        report("peak GB", memory, 1.5),
        report("all rows / a tenth", ours / tenth, 12),
    ]


def distribution_figure(world: Path) -> bool:
    """Without Monte Carlo draws, which would hide the difference in a longer run."""
    with project_copy(world, draws=0) as loaded:
        shutil.copyfile(world / "averted.toml", loaded / "averted.toml")
        write_csv(DISTRIBUTION_ROWS, loaded / "inputs/distribution/clinics.csv")
        turns = [[full_refresh(root, draws=0).seconds for root in (world, loaded)] for _ in range(REPEATS)]
    without, with_rows = map(min, zip(*turns, strict=True))
    print(f"A refresh: {without:.1f} s; with 1,000,000 more distribution rows: {with_rows:.1f} s")
    return report("share added", with_rows / without - 1, 0.5)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--rows", type=int, default=5_000_000)
    parser.add_argument("--world", type=Path)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        met = [figure for name in EXPORTS for figure in gbd_figures(Path(scratch), options.rows, name)]
        if options.world:
            met.append(distribution_figure(options.world))
    sys.exit(0 if all(met) else 1)


if __name__ == "__main__":
    main()
