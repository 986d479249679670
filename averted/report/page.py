"""The report as one HTML file that needs no other."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from duckdb import DuckDBPyConnection

from averted.language.catalogue import current_language
from averted.language.messages import say
from averted.reference.areas import AREA_BASES
from averted.releases.catalog import StoredRelease
from averted.releases.lookup import records, release_settings
from averted.releases.outputs import release_mark
from averted.schema.row import Row

from . import money
from .account import account_totals
from .area_maps import country_maps, shading
from .caveats import Caveat, caveats
from .changes import Changes
from .data_age import age_of_total
from .doubts import doubts_about_amounts
from .findings import BASES, BEYOND_NEED, findings
from .missing_files import missing_files
from .open_figures import possible_totals
from .references import references
from .rendering import render
from .tables import ReportTable
from .widest import Widest, widest_totals
from .wording import listed
from .world_map import WorldMap, shapes, world_map

_MOST_NAMED = 5


@dataclass(frozen=True)
class Areas:
    """One country's areas, in one programme and year."""

    rows: list[Row]
    bases: dict[str, float]
    """Their DALYs by what the relative burden rests on."""
    sources: list[str]
    beyond_need: set[str]
    shades: dict[str, int]
    thresholds: list[float]


@dataclass(frozen=True)
class View:
    """One programme in one year."""

    total: Row
    trend: dict[int, Row | None]
    """The programme's total in each year from its first to its last."""
    rows: Mapping[str, list[Row]]
    """Its rows of each of the report's tables and findings. A template reads them as `view.products`."""

    def __getitem__(self, table: str) -> list[Row]:
        return self.rows[table]

    @property
    def map(self) -> WorldMap:
        return world_map({row["iso3"]: row["dalys_averted"] for row in self["countries"]})

    def countries_with(self, finding: str) -> set[str]:
        return {country for row in self[finding] for country in row["countries"]}

    @property
    def dalys_by_grade(self) -> dict[str, float]:
        return {row["evidence"]: row["dalys_averted"] for row in self["evidence"]}

    @property
    def by_area(self) -> list[Areas]:
        return _areas(self["areas"], self["area_impact"], self["full_areas"])


@dataclass(frozen=True)
class Overview:
    """The widest total, and what the views below it add up to."""

    widest: Widest
    views: list[View]
    caveats: list[Caveat]

    @cached_property
    def countries(self) -> list[Row]:
        return self._summed("countries", "iso3", "country")

    @cached_property
    def products(self) -> list[Row]:
        return self._summed("products", "product", "title")

    @property
    def map(self) -> WorldMap:
        return world_map({row["iso3"]: row["dalys_averted"] for row in self.countries})

    @property
    def trend(self) -> dict[int, Row | None]:
        return _every_year(self.widest.years)

    @property
    def dalys_imported(self) -> float:
        return float(sum(view["bases"][0]["dalys_imported"] for view in self.views))

    def where(self, table: str) -> str:
        """The programmes and years that have rows of a table or a finding, in words."""
        years = defaultdict(list)
        for view in (view for view in self.views if view[table]):
            years[view.total["programme"]].append(str(view.total["year"]))
        named = [f"{programme} ({', '.join(own)})" for programme, own in years.items()]
        first, more = listed(named[:_MOST_NAMED]), len(named) - _MOST_NAMED
        return (
            say("{programmes} and {number} more programmes", programmes=first, number=more)
            if more > 0
            else first
        )

    def _summed(self, table: str, *keys: str) -> list[Row]:
        """The rows of a table over all the views, the largest first. The ends of intervals cannot be added."""
        groups = defaultdict(list)
        for row in (row for view in self.views for row in view[table]):
            groups[tuple(row[key] for key in keys)].append(row)
        rows = [dict(zip(keys, key, strict=True)) | _sums(own) for key, own in groups.items()]
        return sorted(rows, key=lambda row: -row["dalys_averted"])


def page(
    release: StoredRelease | None,
    database: DuckDBPyConnection,
    tables: Mapping[str, ReportTable],
    changes: Changes | None = None,
    calculator_data: str | None = None,
    subject: str = "",
    period: str | None = None,
) -> str:
    """An excerpt has neither changes nor a calculator. It may be limited to a `period`, and to the value of a
    breakdown that `subject` names.
    """
    rows = {name: sheet.rows.to_dicts() for name, sheet in tables.items()}
    found = findings(database, "programme, year")
    rows |= {each.name: figures for each, figures in found.items()}
    rows["full_areas"] = records(database, f"from area_impact where {BEYOND_NEED}")
    views = _views(rows)
    latest = {view.total["programme"]: view for view in views}
    widest, settings = widest_totals(database), release_settings(database)
    return render(
        "report.html",
        release=records(database, "from release")[0],
        mark=release_mark(release, current_language()) if release else "Averted, draft",
        is_draft=release is None,
        settings=settings,
        tables=rows,
        overview=widest and Overview(widest, views, caveats(rows, settings["method"]["approach"])),
        views=views,
        first=max(latest.values(), key=lambda view: view.total["dalys_averted"], default=None),
        locked=records(database, "select distinct year, locked_to from locked_years order by year"),
        account=account_totals(database),
        doubts=doubts_about_amounts(database),
        cost_questions=money.questions_about_costs(database),
        money=money,
        missing_files=missing_files(database),
        changes=changes,
        findings=list(found),
        basis_words=BASES,
        shapes=shapes(),
        references=references(database),
        choices=_choices(database) if calculator_data else {"start": None},
        calculator_data=calculator_data,
        subject=subject,
        period=period,
        age_of_total=age_of_total,
        possible_totals=possible_totals,
        area_maps=country_maps(database),
    )


def _views(rows: Mapping[str, list[Row]]) -> list[View]:
    parts: dict[tuple[str, int], dict[str, list[Row]]] = defaultdict(lambda: {name: [] for name in rows})
    for name, table in rows.items():
        for row in table if table and {"programme", "year"} <= table[0].keys() else ():
            parts[row["programme"], row["year"]][name].append(row)

    def view(total: Row) -> View:
        years = {row["year"]: row for row in rows["years"] if row["programme"] == total["programme"]}
        return View(total, _every_year(years), parts[total["programme"], total["year"]])

    return [view(total) for total in rows["years"]]


def _every_year(totals: Mapping[int, Row]) -> dict[int, Row | None]:
    return {year: totals.get(year) for year in range(min(totals), max(totals) + 1)}


def _sums(rows: list[Row]) -> Row:
    """A sum with an unknown part is unknown."""
    sums: Row = {}
    for name in ("dalys_averted", "deaths_averted", "dalys_borrowed"):
        values = [row[name] for row in rows]
        sums |= {name: None if None in values else sum(values), f"{name}_lower": None, f"{name}_upper": None}
    return sums


def _areas(totals: list[Row], details: list[Row], full: list[Row]) -> list[Areas]:
    found = []
    for iso3 in dict.fromkeys(row["iso3"] for row in totals):
        rows, own = ([row for row in each if row["iso3"] == iso3] for each in (totals, details))
        bases = {
            basis: sum(r["dalys_averted"] for r in own if r["area_basis"] == basis) for basis in AREA_BASES
        }
        sources = (
            " ".join(map(str, filter(None, (r["source"], r["source_year"])))) for r in own if r["source"]
        )
        beyond_need = {row["area"] for row in full if row["iso3"] == iso3}
        shades = shading({row["area"]: row["dalys_averted"] for row in rows if row["area"]})
        found.append(Areas(rows, bases, sorted(set(sources)), beyond_need, *shades))
    return found


def _choices(database: DuckDBPyConnection) -> dict[str, list[Row]]:
    """What the calculator offers. It opens on the coefficient that has averted most."""
    return {
        "products": records(
            database,
            "select product, title, unit from products semi join coefficients using (product) "
            "order by strip_accents(title)",
        ),
        "countries": records(database, "select iso3, name from countries order by strip_accents(name)"),
        "years": records(database, "select distinct year from coefficients order by year desc"),
        "start": records(
            database,
            """
            select product, iso3, year from coefficients left join annual_impact using (product, iso3, year)
            order by year desc, dalys_averted desc nulls last, dalys_per_unit desc, product, iso3 limit 1
            """,
        ),
    }
