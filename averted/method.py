"""From the `[method]` settings to the convention that the models take."""

from collections.abc import Mapping
from typing import Any

from .models.daly import Convention
from .reference.life_tables import life_tables


def convention_from(method: Mapping[str, Any]) -> Convention:
    life = method["life_expectancy"]
    return Convention(**{**method, "life_expectancy": life_tables()[life] if isinstance(life, str) else life})
