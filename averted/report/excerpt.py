"""The part of a release that concerns one programme, value of a breakdown or period, as a database of its own.

A report is made from that database alone, so it cannot show anything else. disclosure.py lists what it may hold.
"""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

import duckdb
import polars as pl

from averted.credit.periods import share_of_days
from averted.credit.rule import Credit, credit
from averted.credit.tables import credit_tables
from averted.credit.terms import DELIVERY, ORGANISATION, Terms
from averted.engine.recalculation import tables_under
from averted.engine.steps import Step
from averted.errors import AvertedError, Problem, did_you_mean
from averted.money.exchange import with_converted_costs
from averted.project.database import database_of
from averted.reference.days import ALL
from averted.reference.spelling import name_key
from averted.releases.catalog import StoredRelease
from averted.releases.counterfactual import settings_of
from averted.releases.credit_terms import terms_of
from averted.releases.tables import read_as_today
from averted.schema.coefficient_tables import COMPACT_INPUTS, MODELLED_CELLS
from averted.schema.result_columns import CELL
from averted.schema.tables import PUBLISHED_TABLES, TABLES
from averted.schema.validation import validate

from .disclosure import disclosed
from .excerpt_inputs import inputs_behind, of_cells
from .wording import named

Tables = dict[str, pl.DataFrame]

_DOUBT = "Some of its quantities may have been misread. The report of the whole project says which, and why."
_OF_VOLUMES = (
    *(table.name for table in PUBLISHED_TABLES if table.name.startswith("totals_by_")),
    *("annual_impact", "area_impact", "annual_other_outcomes", "unmodelled_distribution"),
)
_ORGANISATION = "organisation_totals"
_ROW = ["file", "row"]
_VOLUMES = TABLES["source.distribution"]


@dataclass(frozen=True)
class Choice:
    """In the release's own spelling."""

    programme: str | None
    breakdown: str | None = None
    value: str | None = None
    period: str | None = field(default=None, repr=False)
    """A name under `[periods]`, or a year. The names of files without one rest on the other three alone."""

    @property
    def is_whole_programme(self) -> bool:
        return not (self.breakdown or self.period)

    @property
    def subject(self) -> str:
        return named(self.breakdown, str(self.value)) if self.breakdown else ""

    @property
    def title(self) -> str:
        return ", ".join(filter(None, (self.programme, self.subject, self.period)))


def choose(
    release: StoredRelease,
    programme: str | None,
    breakdown: tuple[str, str] | None,
    period: str | None = None,
) -> Choice:
    """Raises if the release has no such programme, breakdown, value or period."""
    volumes = read_as_today(release, "source.distribution").select("programme", "breakdowns", "year").unique()
    if period is not None:
        years = map(str, volumes["year"].unique())
        period = _one_of(period, [*release.settings["periods"], *years], "a period of this release")
    if programme is not None:
        programme = _one_of(programme, volumes["programme"].to_list(), "a programme")
        volumes = volumes.filter(programme=programme)
    if breakdown is None:
        return Choice(programme, period=period)
    labels = [json.loads(text) for text in volumes["breakdowns"].drop_nulls()]
    if not labels:
        remedy = (
            'Name its column under [breakdowns] in averted.toml, as in columns = ["donor"], and run again.'
        )
        raise AvertedError(Problem("This release has no breakdowns.", remedy))
    column = _one_of(breakdown[0], list(labels[0]), "a breakdown")
    value = _one_of(breakdown[1], [each[column] for each in labels], f"a value of {column}")
    return Choice(programme, column, value, period)


def _one_of(text: str, names: Sequence[str], kind: str) -> str:
    known = sorted(set(names))
    if found := [name for name in known if name == text] or [
        n for n in known if name_key(n) == name_key(text)
    ]:
        return found[0]
    raise AvertedError(
        Problem(f"{text} is not {kind}.", f"{did_you_mean(text, known)}They are: {', '.join(known)}.")
    )


@contextmanager
def excerpt(
    release: StoredRelease, choice: Choice, steps: Sequence[Step]
) -> Iterator[duckdb.DuckDBPyConnection]:
    """`steps` are the pipeline's. They work out the totals of a value or a period, with their intervals."""
    own = pl.col("programme") == choice.programme if choice.programme else pl.lit(True)
    converted = read_as_today(release, "converted_costs", own)
    volumes = with_converted_costs(read_as_today(release, "source.distribution", own), converted)
    if choice.is_whole_programme:
        tables = {name: read_as_today(release, name, own) for name in (*_OF_VOLUMES, "approach_comparison")}
        # The name of a period may be that of another's grant.
        tables["totals_by_period"] = tables["totals_by_period"].filter(period=ALL)
        tables[_ORGANISATION] = TABLES[_ORGANISATION].conform()
    else:
        tables = _for_part(release, volumes, choice, steps)
        volumes = tables["source.distribution"]
    amounts = ("foreign_cost", "cost")
    tables["converted_costs"] = converted.drop(amounts).join(volumes.select(*_ROW, *amounts), on=_ROW)
    for name, key in (("price_factors", ["year"]), ("country_thresholds", ["iso3", "year"])):
        tables[name] = read_as_today(release, name).join(volumes, on=key, how="semi")
    tables |= inputs_behind(
        release, tables["annual_impact"], tables["unmodelled_distribution"], choice.title, choice.period
    )
    tables["open_figures"] = _open_figures(release, own, choice, tables["totals_by_year"])
    tables["distribution_amounts"] = _doubted_products(release, volumes)
    with database_of(disclosed(tables, is_whole_programme=choice.is_whole_programme)) as database:
        yield database


def _of_value(rows: pl.DataFrame, choice: Choice) -> pl.DataFrame:
    if not choice.breakdown:
        return rows
    labels = [
        text for text in rows["breakdowns"].unique() if json.loads(text)[choice.breakdown] == choice.value
    ]
    return rows.filter(pl.col("breakdowns").is_in(labels))


def _open_figures(release: StoredRelease, own: pl.Expr, choice: Choice, totals: pl.DataFrame) -> pl.DataFrame:
    """How far an answer would move a total is known for whole years alone."""
    rows = _of_value(read_as_today(release, "open_figures", own), choice)
    rows = rows.join(totals, on=["programme", "year"], how="semi")
    if choice.period in release.settings["periods"]:
        return rows.with_columns(
            pl.lit(None, pl.Float64).alias(f"change_at_{end}") for end in ("low", "high")
        )
    return rows


def _doubted_products(release: StoredRelease, volumes: pl.DataFrame) -> pl.DataFrame:
    """A doubt's own words name files, items and prices, which may be another's. So only its product is kept."""
    doubted = read_as_today(release, "distribution_amounts", pl.coalesce("cost_doubt", "doubt").is_not_null())
    rows = doubted.join(volumes, on=["file", "product"], how="semi")
    return rows.select("product").unique().with_columns(doubt=pl.lit(_DOUBT))


def _for_part(release: StoredRelease, volumes: pl.DataFrame, choice: Choice, steps: Sequence[Step]) -> Tables:
    """Its units are credited as they are in the whole programme, so that the parts add up to it.

    `volumes` are those of all the parts. Across its programmes, a donor's units meet only each other.
    """
    names = (
        *("coefficients", "missing_coefficients", "other_outcomes", "countries"),
        *("unit_costs", "converted_costs", "price_factors", "country_thresholds"),
    )
    given = {name: read_as_today(release, name) for name in names}
    settings = settings_of(release)
    volumes = volumes.join(_of_value(volumes, choice), on="programme", how="semi")
    impact = read_as_today(release, "annual_impact").join(volumes, on="programme", how="semi")
    terms = _terms(release, choice)
    whole = credit(volumes, terms)
    _require_same_credit(release, whole, impact)
    days = {name: each for name, each in settings.period_days.items() if name == choice.period}
    volumes, units = (_of_value(rows, choice) for rows in (volumes, whole.units))
    own = replace(
        whole, units=units, shares=whole.shares.join(units, on=DELIVERY, how="semi", nulls_equal=True)
    )
    credited = credit_tables(volumes, terms, own, days, by_area=settings.areas.enabled)

    if days:
        share = share_of_days(volumes["period"], *days.values())
        volumes = volumes.with_columns(pl.col("units", "cost", "foreign_cost") * share).filter(share > 0)
        units = credited["period_units"]
    elif choice.period:
        volumes, units = (rows.filter(year=int(choice.period)) for rows in (volumes, units))
    _require_net_deliveries(volumes, choice)
    years = pl.concat(
        given[name].select("year") for name in ("coefficients", "missing_coefficients")
    ).unique()
    cells = given["coefficients"].join(volumes, on=CELL, how="semi")
    given |= credited | {
        "source.distribution": volumes,
        "net_units": units,
        "period_units": credited["period_units"].clear(),
        # A claim that is too high is too high in each of its parts.
        "last_check": impact,
        "years": years.with_columns(in_project=True),
        MODELLED_CELLS: cells.filter(pl.col("basis") != "imported"),
        COMPACT_INPUTS: of_cells(release, "coefficient_inputs", cells),
        "distribution_parts": TABLES["distribution_parts"].conform(),
    }
    return tables_under(settings, given, steps, (*_OF_VOLUMES, _ORGANISATION, "source.distribution"))


def _terms(release: StoredRelease, choice: Choice) -> Terms:
    """The units that last in the organisation's locked years are those of all its programmes."""
    terms = terms_of(release)
    if not (choice.programme or choice.breakdown):
        return terms
    return replace(terms, locked_lasting=terms.locked_lasting.filter(pl.col("programme") != ORGANISATION))


def _require_net_deliveries(volumes: pl.DataFrame, choice: Choice) -> None:
    if volumes.is_empty():
        remedy = '`averted query "from totals_by_period"` lists each programme\'s periods.'
        raise AvertedError(Problem(f"There are no units for {choice.title}.", remedy))
    if failures := validate(_VOLUMES, _VOLUMES.conform(volumes)):
        first, part = failures.error.problems[0], ", ".join(filter(None, (choice.value, choice.period)))
        what = f"is a return of more than {part} delivered there, so {part} can have no report of its own."
        remedy = f"Give each return the {choice.breakdown} of its delivery, and run again."
        if choice.period:
            remedy = (
                "Choose a period that holds its delivery too. The whole report has the total of this one."
            )
        raise AvertedError(Problem(what, remedy, first.file, first.row, first.value))


def _require_same_credit(release: StoredRelease, whole: Credit, impact: pl.DataFrame) -> None:
    key = ["programme", *CELL]
    both = impact.join(whole.impact(*key), on=key, suffix="_now")
    for row in both.filter(
        ~pl.col("dalys_averted").is_close(pl.col("dalys_averted_now"), abs_tol=1e-9)
    ).to_dicts():
        what = (
            f"Release {release.release} credits {row['product']} in {row['iso3']}, {row['year']}, by a rule that has "
            "since been corrected, so its parts would not add up to it."
        )
        raise AvertedError(Problem(what, "Run `averted run`, and ask for the report again."))
