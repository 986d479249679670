"""Shades countries by a figure, and frames the map around them."""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any

SHADES = 5
_LEAST_WIDTH = 640
_ASPECT = 2.1
_MARGIN = 1.12
# As shares of the map's width.
_SMALL, _DOT = 0.016, 0.006


@dataclass(frozen=True)
class WorldMap:
    view_box: str
    shades: dict[str, int]
    """By country: from 1 to SHADES, or 0 where the figure is zero."""
    dots: dict[str, tuple[float, float]]
    """Where to mark the countries that are too small to see."""
    dot_radius: float
    thresholds: list[float]
    """Where each shade after the first begins."""


@cache
def shapes() -> dict[str, Any]:
    """`credit`, and `countries`, each with its SVG `path` and the `box` around its largest piece of land."""
    loaded: dict[str, Any] = json.loads(files(__package__).joinpath("world_map.json").read_bytes())
    return loaded


def world_map(values: Mapping[str, float]) -> WorldMap:
    """Each shade spans a factor of ten."""
    countries = shapes()["countries"]
    top = math.floor(math.log10(max(values.values()) or 1))
    thresholds = [10.0**power for power in range(top - SHADES + 2, top + 1)]
    shades = {iso3: 1 + sum(value >= t for t in thresholds) if value else 0 for iso3, value in values.items()}

    lefts, tops, rights, bottoms = zip(*(countries[iso3]["box"] for iso3 in values), strict=True)
    width = max(
        _LEAST_WIDTH, _MARGIN * (max(rights) - min(lefts)), _MARGIN * _ASPECT * (max(bottoms) - min(tops))
    )
    height = width / _ASPECT
    corner = (min(lefts) + max(rights) - width) / 2, (min(tops) + max(bottoms) - height) / 2
    dots = {}
    for iso3 in values:
        left, upper, right, lower = countries[iso3]["box"]
        if not countries[iso3]["path"] or math.sqrt((right - left) * (lower - upper)) < _SMALL * width / 2:
            dots[iso3] = (left + right) / 2, (upper + lower) / 2
    view_box = " ".join(f"{number:.0f}" for number in (*corner, width, height))
    return WorldMap(view_box, shades, dots, round(_DOT * width, 1), thresholds)
