"""Puts first the sources that the project's own products need, so that a download that is cut short has them."""

from collections.abc import Iterable

from averted.products.portfolio import products_of
from averted.project.folder import Project
from averted.reference.indicators import INDICATORS
from averted.reference.series import SERIES

from .years import distributed


def in_order_of_need(project: Project, sources: Iterable[str]) -> list[str]:
    """First the usual source of each input of those products, then other sources of those inputs, then the rest."""
    products = products_of(project.settings)
    inputs = {
        need.indicator
        for name in distributed(project, "product") & products.keys()
        for need in products[name].needs_in_use
    }
    remedies = " ".join(INDICATORS[name].supply for name in inputs & INDICATORS.keys())
    others = {series.source for series in SERIES if series.indicator in inputs}
    return sorted(
        dict.fromkeys(sources),
        key=lambda source: 0 if f"`averted fetch {source}`" in remedies else 1 if source in others else 2,
    )
