"""Feeds a package: each of its products is run on its own inputs, and their deaths are then combined."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from averted.models.core.daly import Convention, Values
from averted.models.core.impact import weighted_sum
from averted.models.core.model import Given, Inputs, Model, Need, Outcome, Stratum, given_or
from averted.models.core.naming import group, named, per_unit
from averted.models.package import deaths_from_all_causes, deaths_from_one_cause


def _inputs_of(name: str, model: Model, x: Inputs) -> Given:
    """A product's own inputs, which the package holds under its name, and the indicators that all share."""
    own = Given(
        {key.removeprefix(f"{name}."): value for key, value in x.items() if key.startswith(f"{name}.")}
    )
    own.update({need.indicator: given_or(own[need.indicator], x[need.indicator]) for need in model.needs})
    return own


def _package(contents: Mapping[str, Model], x: Inputs, convention: Convention) -> Outcome:
    impacts, causes = {}, defaultdict(list)
    for name, model in contents.items():
        own = _inputs_of(name, model, x)
        quantity = (
            np.where(np.isnan(own[model.endemic]), np.nan, own["quantity"])
            if model.endemic
            else own["quantity"]
        )
        with group(name):
            impacts[name] = weighted_sum([(quantity, model.run(own, convention).total)])
        # A product with no effect of its own, such as a test, adds to another's and so overlaps with none.
        cause = model.disease if model.effect else name
        causes[cause].append((name, given_or(model.effect(own), 1.0) if model.effect else 1.0))

    def share_left(label: str, together: Values, apart: Values) -> Values:
        return named(label, np.where(apart > 0, together / np.where(apart > 0, apart, 1.0), 1.0))

    by_cause = {
        cause: deaths_from_one_cause([(impacts[name].deaths, effect) for name, effect in parts])
        for cause, parts in causes.items()
    }
    died_once = deaths_from_all_causes(list(by_cause.values()), x["people"])
    once = share_left("Credit left, since a person dies once", died_once, sum(by_cause.values()))
    strata = []
    for cause, parts in causes.items():
        apart = sum(impacts[name].deaths for name, _ in parts)
        with group(cause):
            credit = once * (
                share_left("Credit left after overlap", by_cause[cause], apart) if parts[1:] else 1.0
            )
        for name, _ in parts:
            alone = impacts[name]
            with group(name):
                yll = per_unit("Years of life lost averted alone", alone.yll)
            strata.append(Stratum(name, replace(alone, deaths=alone.deaths * credit, yll=yll * credit)))
    return Outcome(strata, "the people who receive it")


def _other_outcomes(contents: Mapping[str, Model], x: Inputs, convention: Convention) -> dict[str, Values]:
    totals: dict[str, Values] = defaultdict(float)
    for name, model in contents.items():
        own = _inputs_of(name, model, x)
        for outcome, per_unit_of_it in model.others(own, convention).items():
            totals[outcome] = totals[outcome] + own["quantity"] * per_unit_of_it
    return totals


def package_model(contents: Mapping[str, Model]) -> Model:
    """Where two products need one indicator, the stricter need holds."""
    needs: dict[str, Need] = {}
    for need in sorted(
        (need for model in contents.values() for need in model.needs), key=lambda n: (n.required, n.burden)
    ):
        needs[need.indicator] = need
    return Model(
        "package",
        "Several products for the same people, without counting a death twice.",
        "several",
        tuple(needs.values()),
        partial(_package, contents),
        burden_parameters=tuple(
            f"{name}.{key}" for name, model in contents.items() for key in model.burden_parameters
        ),
        other_outcomes=partial(_other_outcomes, contents),
        contents=tuple(contents),
    )
