"""Lays out what a model declares about its need, as columns of its results."""

from functools import reduce
from typing import Any

import numpy as np

from averted.models.core.daly import Convention, Values
from averted.models.core.model import Inputs, Model, first_given
from averted.models.package import opened
from averted.reference.approaches import REVISED

from .areas import OWN_RISKS

Columns = dict[str, Any]
_OF_REVISED = ("national_coverage", "years_lasting", "yearly_loss", "deaths_without", "factor_without")


def reach_columns(model: Model, x: Inputs, convention: Convention) -> tuple[Columns, dict[str, Columns]]:
    """Those of the product as a whole, and those of each product in a package. Only one of them has a `quantity`."""
    if not model.contents:
        return _columns(model, x, convention, 1.0, True), {}
    is_loose = x["credit_as_loose"] == 1
    parts = {
        name: _columns(content, own, convention, own["quantity"], is_loose)
        | {"population": content.run(own, convention).population}
        for name, content, own in opened(model.contents, x)
    }
    return {
        "coverage_per_unit": reduce(np.fmax, (part["coverage_per_unit"] for part in parts.values()))
    }, parts


def effect_on_deaths(model: Model, x: Inputs) -> Values:
    return model.effect(x) if model.effect else np.nan


def _columns(model: Model, x: Inputs, convention: Convention, quantity: Values, is_loose: Any) -> Columns:
    """A package that is not credited as loose goods has its overlap in its coefficient already."""
    with np.errstate(invalid="ignore"):
        reach = model.reach(x, convention)
    served = quantity * reach.served_per_unit
    # Where the disease is not endemic there is no impact to limit.
    size = np.where(model.not_endemic(x) | np.isnan(served), np.nan, reach.need_size)
    columns = {
        "quantity": quantity,
        "has_own_areas": is_loose & np.isnan(first_given(x, *OWN_RISKS)),
        "served_per_unit": served,
        "need_size": size,
        "need_is_known": reach.need_is_known & ~np.isnan(size),
        "counts_users": reach.counts_users,
        "share_using": reach.share_using,
        "effect_on_deaths": np.where(is_loose, effect_on_deaths(model, x), np.nan),
    }
    of_revised = {
        "coverage_per_unit": served / np.where(size > 0, size, np.nan),
        **{name: getattr(reach, name) for name in _OF_REVISED},
    }
    is_revised = model.approach == REVISED
    return columns | {
        name: np.where(is_revised & np.isfinite(v), v, np.nan) for name, v in of_revised.items()
    }
