"""A first run with files of the real size, and a second project that starts from its sources.

    python benchmarks/first_run.py PROJECT

PROJECT has the open sources. Its UNPD and UNAIDS files give way to invented ones with the real layout and number of
rows. Every ratio compares two things that this one run measures. Needs Linux or macOS.
"""

import multiprocessing
import shutil
import sys
import tempfile
import zipfile
from pathlib import Path

from measure import AVERTED, Cost, copy_project, measure, project_argument, report
from reading import take_turns, write_csv

from averted.assets.stages import STEPS
from averted.engine.running import build_tables, run_step
from averted.engine.store import Store
from averted.project.folder import Project

POPULATION_ROWS, ESTIMATES_ROWS = 1_759_905, 2_197_290
POPULATION = "inputs/unpd/WPP2024_PopulationByAge5GroupSex_Medium.csv.gz"
ESTIMATES = "inputs/unaids/Estimates_2026_en.zip"

# 555 places, of which 318 are groups of countries, by 151 years and 21 age groups. `step` leaves places out.
POPULATION_SQL = """
    with places as (
        select *, row_number() over (order by iso3 nulls first, m49) as position
        from (select iso3, name, m49 from countries union all select null, 'Group ' || range, 5000 + range from range(318))
    )
    select
        position as SortOrder, m49 as LocID, null as Notes, iso3 as ISO3_code, left(iso3, 2) as ISO2_code,
        m49 as SDMX_code, if(iso3 is null, 2, 4) as LocTypeID, if(iso3 is null, 'Region', 'Country/Area') as LocTypeName,
        900 as ParentID, name as Location, 2 as VarID, 'Medium' as Variant, year as Time, year as MidPeriod,
        if(age = 100, '100+', concat(age, '-', age + 4)) as AgeGrp, age as AgeGrpStart, if(age = 100, -1, 5) as AgeGrpSpan,
        round(5000 * exp(-age / 30) + hash(m49, year, age) % 99991 / 1000, 3) as PopMale,
        round(5000 * exp(-age / 30) + hash(age, year, m49) % 99991 / 1000, 3) as PopFemale,
        round(PopMale + PopFemale, 3) as PopTotal
    from places, range(1950, 2101) as years (year), range(0, 105, 5) as ages (age)
    where position % {step} = 0
    order by position, year, age
"""
ESTIMATES_SQL = f"""
    with indicators as (
        from (values ('HIV Prevalence', 'HIV_PREVALENCE'), ('Coverage of people receiving ART', 'ART_COVERAGE'))
        union all
        select 'Another of the estimated indicators, number ' || range, 'OTHER_' || range from range(14)
    ),
    groups as (
        select concat(sex, ages, ' ', part, 'estimate') as subgroup, size
        from unnest(['', 'Females ', 'Males ']) as sexes (sex),
            unnest(['Adults (15-49)', 'All ages']) as ages (ages),
            (values ('', 1), ('lower ', 0.8), ('upper ', 1.2)) as parts (part, size)
    )
    select
        title as Indicator, code as Indicator_GId, 'Percent' as Unit, subgroup as Subgroup,
        upper(subgroup) as Subgroup_Val_GId, name as Area, iso3 as "Area ID", 2 as "Area Level", year as "Time Period",
        'UNAIDS_Estimates_' as Source, round(size * (1 + hash(iso3, year, code) % 99991 / 10000), 5) as "Data value",
        round("Data value", 1) as Formatted, null as Data_Denominator, null as Footnote
    from indicators as named (title, code), groups, countries, range(1990, 2026) as years (year)
    order by code like 'OTHER%', code, subgroup, iso3, year
    limit {ESTIMATES_ROWS}
"""


def write_files(root: Path, step: int, with_estimates: bool) -> None:
    write_csv(POPULATION_SQL.format(step=step), root / POPULATION)
    if with_estimates:
        write_csv(ESTIMATES_SQL, table := (root / ESTIMATES).with_suffix(".csv"))
        with zipfile.ZipFile(root / ESTIMATES, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.write(table, table.name)
        table.unlink()


def large_project(source: Path, root: Path, step: int) -> Path:
    copy_project(source, root)
    for folder in ("unpd", "unaids"):
        shutil.rmtree(root / "inputs" / folder, ignore_errors=True)
    # In a process of its own, since the measured ones inherit this one's peak of memory.
    with multiprocessing.get_context("spawn").Pool(1) as process:
        process.apply(write_files, (root, step, step == 1))
        process.apply(build_before_population, (root,))
    return root


def build_before_population(root: Path) -> None:
    store = Store(Project(root), STEPS)
    build_tables(store, store.step_of["source.unpd_population"].parents)


def read_population(root: Path) -> None:
    store = Store(Project(root), STEPS)
    run_step(store.step_of["source.unpd_population"], store, force=True)


def start(root: Path, sources: Path, volumes: Path) -> Cost:
    cost = measure(*AVERTED, "start", root, volumes, "--sources", sources)
    print(f"{root.name}: {cost.cpu_seconds:.1f} s of CPU time, {cost.gigabytes:.2f} GB")
    return cost


def volumes(path: Path, years: range, *countries: str) -> Path:
    products = ("llin", "malaria_act", "ors", "male_condom", "oral_pill")
    rows = (f"{iso3},{year},{name},100000" for iso3 in countries for year in years for name in products)
    path.write_text("\n".join(["country,period,product,quantity", *rows]), encoding="utf-8")
    return path


def main() -> None:
    source = project_argument(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        whole, tenth = (large_project(source, scratch / f"every {step}", step) for step in (1, 10))
        (seconds, memory), (tenth_seconds, _) = take_turns((read_population, whole), (read_population, tenth))
        print(f"{POPULATION_ROWS:,} rows: {seconds:.2f} s, {memory:.2f} GB; a tenth: {tenth_seconds:.2f} s")
        shutil.rmtree(Project(whole).work)

        years = range(2019, 2024)
        first = start(scratch / "first", whole, volumes(scratch / "a.csv", years, "NGA", "UGA"))
        second = start(scratch / "second", scratch / "first", volumes(scratch / "b.csv", years, "MLI", "KEN"))
        other = start(
            scratch / "other years", scratch / "first", volumes(scratch / "c.csv", years[1:], "MLI")
        )
    print(f"A second project with other years / the first: {other.cpu_seconds / first.cpu_seconds:.2f}")
    met = [
        # A run on one computer is one process.
        report("peak GB of the first run", first.gigabytes, 1),
        report("all population rows / a tenth", seconds / tenth_seconds, 12),
        report("the second project's CPU time / the first's", second.cpu_seconds / first.cpu_seconds, 0.4),
    ]
    sys.exit(0 if all(met) else 1)


if __name__ == "__main__":
    main()
