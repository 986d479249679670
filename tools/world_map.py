"""Derives averted/report/world_map.json from Natural Earth's countries, which are in the public domain.

npm install world-atlas@2.0.2
python tools/world_map.py node_modules/world-atlas
"""

import json
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from averted.reference.places import country_codes

Ring = NDArray[np.float64]

TARGET = Path(__file__).parents[1] / "averted" / "report" / "world_map.json"
CREDIT = (
    "Derived by tools/world_map.py from Natural Earth 4.1.0 (public domain), as packaged in world-atlas 2.0.2. "
    "Its notice follows."
)
SCALE = 370  # Makes the world about 2,000 wide.
WITHOUT_CODE = {"Kosovo": "XKX", "N. Cyprus": "CYP", "Somaliland": "SOM"}
# Parts that Natural Earth draws with another country than the UN's statistics do: west, south, east, north.
PARTS = {
    ("FRA", "GUF"): (-56, 1, -50, 7),
    ("FRA", "GLP"): (-62, 15.7, -60, 17),
    ("FRA", "MTQ"): (-62, 14, -60, 15.1),
    ("FRA", "MYT"): (44, -14, 46, -12),
    ("FRA", "REU"): (54, -22, 57, -20),
    ("NLD", "BES"): (-69, 11, -62, 18),
    ("NZL", "TKL"): (-173, -10, -170, -8),
    ("RUS", "UKR"): (32, 44, 36.7, 46.5),
}


def rings(path: Path) -> Iterator[tuple[str, Ring]]:
    """Each outline in a TopoJSON file, as longitudes and latitudes, with its country's code."""
    topology = json.loads(path.read_bytes())
    scale, shift = (topology["transform"][name] for name in ("scale", "translate"))
    arcs = [np.cumsum(arc, axis=0) * scale + shift for arc in topology["arcs"]]
    for shape in topology["objects"]["countries"]["geometries"]:
        name, code = shape["properties"]["name"], shape.get("id", "").lstrip("0")
        iso3 = WITHOUT_CODE.get(name) or country_codes("m49").get(code)
        if not iso3:
            continue
        for polygon in shape["arcs"] if shape["type"] == "MultiPolygon" else [shape["arcs"]]:
            for indices in polygon:
                ring = np.concatenate([arcs[i] if i >= 0 else arcs[~i][::-1] for i in indices])
                if np.ptp(ring[:, 0]) > 180:
                    ring[:, 0] %= 360
                yield owner(iso3, ring), ring


def owner(iso3: str, ring: Ring) -> str:
    for (drawn_with, part), box in PARTS.items():
        if iso3 == drawn_with and (ring >= box[:2]).all() and (ring <= box[2:]).all():
            return part
    return iso3


def projected(ring: Ring) -> NDArray[np.int64]:
    """The Equal Earth projection, with y running down."""
    a1, a2, a3, a4 = 1.340264, -0.081106, 0.000893, 0.003796
    longitude, latitude = np.radians(ring).T
    t = np.arcsin(np.sqrt(3) / 2 * np.sin(latitude))
    x = 2 / np.sqrt(3) * longitude * np.cos(t) / (a1 + 3 * a2 * t**2 + 7 * a3 * t**6 + 9 * a4 * t**8)
    y = a1 * t + a2 * t**3 + a3 * t**7 + a4 * t**9
    return np.round(np.column_stack([x, -y]) * SCALE).astype(np.int64)


def outline(ring: Ring) -> str:
    points = projected(ring)
    steps = " ".join(f"{dx},{dy}" for dx, dy in np.diff(points, axis=0) if dx or dy)
    return f"M{points[0, 0]},{points[0, 1]}l{steps}z" if steps else ""


def main(package: Path) -> None:
    paths: dict[str, str] = defaultdict(str)
    for iso3, ring in rings(package / "countries-110m.json"):
        paths[iso3] += outline(ring)
    # The finest scale has every island state. A country's box is that of its largest piece of land.
    largest = dict(
        sorted(rings(package / "countries-10m.json"), key=lambda each: np.ptp(each[1], axis=0).prod())
    )
    lines = []
    for iso3, ring in sorted(largest.items()):
        points = projected(ring)
        box = [*points.min(axis=0).tolist(), *points.max(axis=0).tolist()]
        lines.append(f'"{iso3}": {json.dumps({"box": box, "path": paths[iso3]})}')
    credit = json.dumps([CREDIT, " ".join((package / "LICENSE").read_text().split())])
    countries = ",\n".join(lines)
    TARGET.write_text(f'{{"credit": {credit},\n"countries": {{\n{countries}\n}}}}\n', encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
