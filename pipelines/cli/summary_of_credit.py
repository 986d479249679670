"""The parts of a run's summary that say where units were credited, where they were not, and on what assumptions."""

from duckdb import DuckDBPyConnection

from averted.project.folder import Project
from averted.reference.areas import AREA_BASES
from averted.reference.numbers import rounded
from averted.reference.sources import AREAS
from averted.report.findings import findings

from .terminal import heading, say, say_some, some_of


def print_credit(database: DuckDBPyConnection, project: Project, verbose: bool) -> None:
    _moved_locks(database, project)
    for each, rows in findings(database).items():
        if each.name == "overlap" and not verbose:  # It asks nothing of the user.
            continue
        lines = [
            f"{r['programme']}, {r['product']}: {each.sentence(r, some_of(r['countries']))}" for r in rows
        ]
        say_some(f"Warning: {each.heading}" if each.is_warning else each.heading, lines, "annual_impact")
        if rows:
            say(f"{each.meaning} See annual_impact.{each.column}. {each.advice}")


def print_areas(database: DuckDBPyConnection, project: Project, verbose: bool) -> None:
    if not project.settings.areas.enabled:
        if project.input_files(AREAS):
            heading("Areas")
            say("inputs/areas/ has no effect until you set enabled = true under [areas] in averted.toml.")
        return
    rows = database.sql("""
        select iso3, product, count(distinct area), basis, sum(units) from area_impact
        where area is not null group by all order by all
    """).fetchall()
    lines = [
        f"{rounded(units)} {product} in {count} of the areas of {iso3}, on {AREA_BASES[basis]}."
        for iso3, product, count, basis, units in rows
    ]
    none = 'No modelled row names an area. Add a column "area" to the distribution files.'
    # The areas that are listed stand for the whole country.
    incomplete = database.sql("""
        with listed as (
            select iso3, sum(value) as people from source.areas where indicator = 'population'
            group by iso3, division, publisher, year
        )
        select iso3, people / avg(value) as share from listed join indicators using (iso3)
        where indicator = 'population' group by iso3, people having share not between 0.75 and 1.25
        qualify row_number() over (partition by iso3 order by share desc) = 1 order by iso3
    """).fetchall()
    if verbose or incomplete or not lines:
        say_some("Areas", lines or [none], "area_impact")
    for iso3, share in incomplete:
        say(
            f"Warning: the areas of {iso3} hold {share:.0%} of its people. Check that none is missing or lies in another."
        )


def _moved_locks(database: DuckDBPyConnection, project: Project) -> None:
    if not project.settings.locked_years:
        return
    import polars as pl

    from averted.releases.locks import moved_locked_totals

    rows = moved_locked_totals(project, pl.DataFrame(database.sql("from annual_impact"))).rows()
    if rows:
        heading("Locked totals that have moved")
    for programme, year, release, then, now, same_units in rows:
        cause = "Its units are the same: Averted has been corrected, or their areas differ."
        say(
            f"{programme}, {year}: {rounded(then)} DALYs averted in release {release}, and {rounded(now)} now. "
            + (cause if same_units else "Its units have changed.")
        )
