"""Scenarios, and the analyses of their uncertainty."""

from collections.abc import Callable, Iterable, Iterator

import polars as pl

from averted.analysis.scenarios import deterministic, simulation
from averted.analysis.scenarios.kinds import INCIDENCE, SCALE_UP, Kind
from averted.analysis.scenarios.scenario import Scenario
from averted.analysis.sensitivity import ranked
from averted.build.steps import Built, Picture, Step
from averted.build.store import Store
from averted.schema.row import Row
from averted.schema.tables import TABLES

_MOST_PICTURES = 6


def _rows(
    store: Store, table: str, rows_of: Callable[[Scenario], Iterable[Row]], kind: Kind | None = None
) -> pl.DataFrame:
    scenarios = (each for each in store.project.scenarios.values() if kind in (None, each.kind))
    rows = [{"scenario": each.name} | row for each in scenarios for row in rows_of(each)]
    return pl.DataFrame(rows, schema=TABLES[table].schema)


def _intervals(store: Store) -> Built:
    settings = store.project.settings
    seed, threshold = settings.uncertainty.seed, settings.project.cost_per_daly_threshold
    return {
        "scenario_intervals": _rows(
            store, "scenario_intervals", lambda s: simulation.intervals(s, seed, threshold)
        )
    }


def _points(store: Store) -> Built:
    impact = _rows(store, "scenario_impact", deterministic.point_estimates, SCALE_UP)
    for measure in ("deaths_averted", "dalys_averted"):
        bounds = store.read("scenario_intervals").filter(years="together", span="year", measure=measure)
        named = bounds.rename({"lower_95": f"{measure}_lower", "upper_95": f"{measure}_upper"})
        impact = impact.update(named.select("scenario", "year", f"^{measure}_.*$"), on=["scenario", "year"])
    return {
        "scenario_impact": impact,
        "scenario_burden": _rows(store, "scenario_burden", deterministic.point_estimates, INCIDENCE),
        "scenario_one_way": _rows(store, "scenario_one_way", deterministic.one_way, SCALE_UP),
        "scenario_conventions": _rows(store, "scenario_conventions", deterministic.conventions),
    }


def _sensitivity(store: Store) -> Built:
    seed = store.project.settings.uncertainty.seed
    rows = _rows(store, "scenario_sensitivity", lambda scenario: simulation.sensitivity(scenario, seed))
    return {"scenario_sensitivity": ranked(rows, ["scenario", "measure"])}


def _fans(store: Store) -> Iterator[Picture]:
    rows = store.read("scenario_intervals").filter(
        years="together", span="cumulative", measure="dalys_averted"
    )
    for (name,), years in list(rows.sort("scenario", "year").group_by("scenario", maintain_order=True))[
        :_MOST_PICTURES
    ]:
        from averted.report.plots import fan

        yield str(name), fan(years.to_dicts(), f"{name}: DALYs averted so far", "DALYs")


def _tornadoes(store: Store) -> Iterator[Picture]:
    results = store.read("scenario_sensitivity").drop_nulls(["result_at_low", "result_at_high"])
    for (name, measure), rows in list(results.group_by("scenario", "measure", maintain_order=True))[
        :_MOST_PICTURES
    ]:
        from averted.report.plots import tornado

        yield f"{name} {measure}", tornado(rows.to_dicts(), f"{name}: {measure}", "DALYs")


SCENARIOS = (
    Step(("scenario_intervals",), ("parameters",), _intervals, "numpy", pictures=_fans),
    Step(
        ("scenario_impact", "scenario_burden", "scenario_one_way", "scenario_conventions"),
        ("parameters", "scenario_intervals"),
        _points,
        "numpy",
    ),
    Step(("scenario_sensitivity",), ("parameters",), _sensitivity, "numpy", pictures=_tornadoes),
)
