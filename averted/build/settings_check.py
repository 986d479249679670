"""Checks averted.toml in full, for the commands that build nothing."""

from averted.analysis.scenarios.loading import scenarios_of
from averted.products.portfolio import products_of
from averted.project.settings.sections import Settings


def check_settings(settings: Settings) -> None:
    """The tables of products and scenarios are checked only when they are loaded."""
    products_of(settings)
    scenarios_of(settings)
