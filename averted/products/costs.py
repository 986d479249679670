"""The cost of one unit: a parameter of every product, which no model reads."""

from dataclasses import replace

from .product import Product

UNIT_COST = "unit_cost"


def without_cost(product: Product) -> Product:
    """For a product that takes another's values, but is another thing to buy."""
    return replace(product, assignments=tuple(a for a in product.assignments if a.parameter != UNIT_COST))
