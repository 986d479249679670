"""One coefficient as a printable page or two, on the pattern of PSI's DALY briefs."""

from base64 import b64encode
from collections import Counter
from pathlib import Path

from duckdb import DuckDBPyConnection

from averted.explanation.explain import Explanation, explain
from averted.language.catalogue import COUNTRY_NAME, ENGLISH, speaking
from averted.language.messages import say, translated
from averted.language.stored import local_text
from averted.language.units import local_unit
from averted.products.portfolio import released_product
from averted.project.folder import Project
from averted.releases.lookup import Coefficient, records, release_settings
from averted.releases.reading import chosen_release, open_release_database
from averted.schema.row import Row

from .chain import chain
from .data_age import age_of_input
from .plots import tornado
from .references import local_source
from .rendering import render
from .saving import save
from .sensitivity import coefficient_sensitivity
from .translation import with_own
from .wording import label, plural, rounded

_MOST_BARS = 6
_MOST_STEPS = 20
_LEAST_GROUPS_FOR_A_GRID = 3


def write_brief(project: Project, product: str, country: str, year: int, language: str = ENGLISH) -> Path:
    with open_release_database(chosen_release(project)) as database:
        explanation = explain(database, product, country, year)
        with speaking(language):
            page = _page(database, explanation)
    name = "{product}-{iso3}-{year}.html".format_map(explanation.coefficient)
    return save(project.output / "briefs" / name, page.encode(), "`averted brief`")


def _page(database: DuckDBPyConnection, explanation: Explanation) -> str:
    row, settings = explanation.coefficient, release_settings(database)
    product = released_product(settings, row["product"])
    meanings = {name: translated(parameter.meaning) for name, parameter in product.parameters.items()}
    inputs = [
        each
        | {"citation": _citation(each)}
        | {"meaning": meanings.get(f"{each['stratum']}.{each['input']}") or meanings.get(each["input"], "")}
        for each in explanation.inputs
    ]
    repeats = Counter(each["input"] for each in inputs)
    by_group = [each for each in inputs if repeats[each["input"]] >= _LEAST_GROUPS_FOR_A_GRID]
    declared = dict.fromkeys(name.split(".")[0] for name in product.parameters)
    steps = explanation.steps
    title, unit = product.title or product.name, row["unit"]
    title = title if product.name in with_own("title", settings["products"]) else translated(title)
    unit = unit if product.name in with_own("unit", settings["products"]) else local_unit(unit)
    return render(
        "brief.html",
        explanation=explanation,
        row=row,
        title=title,
        unit=unit,
        country=translated(explanation.country, COUNTRY_NAME),
        note=local_text(row["note"] or ""),
        evidence=product.evidence,
        release=records(database, "from release")[0],
        settings=settings,
        others=records(
            database,
            "from other_outcomes where product = ? and iso3 = ? and year = ?",
            row["product"],
            row["iso3"],
            row["year"],
        ),
        chain=chain(explanation, unit),
        tornado=_tornado(database, explanation, unit),
        steps=steps if len(steps) <= _MOST_STEPS else [step for step in steps if step.per_units],
        listed=[each for each in inputs if each not in by_group],
        by_group=by_group,
        groups=[name for name in (*declared, "all") if any(each["stratum"] == name for each in by_group)],
        citations=list(dict.fromkeys(each["citation"] for each in inputs)),
    )


def _citation(row: Row) -> str:
    source = local_source(row["source"])
    parts = (
        say("{source}, for {year}", source=source, year=row["source_year"]) if row["source_year"] else source,
        row["source_rows"],
        row["lenders"] and say("Borrowed from {countries}", countries=row["lenders"]),
    )
    return ". ".join(filter(None, (*parts, " ".join(age_of_input(row)))))


def _tornado(database: DuckDBPyConnection, explanation: Explanation, unit: str) -> str | None:
    """SVG in base 64, unless no input with a range moves the result."""
    row = explanation.coefficient
    if row["basis"] == "imported":
        return None
    found = Coefficient(row, explanation.country, explanation.inputs)
    bars = [
        bar
        | {name: bar[name] * explanation.units for name in ("result", "result_at_low", "result_at_high")}
        | {"input": label(bar["input"])}
        for bar in coefficient_sensitivity(database, found)[:_MOST_BARS]
        if bar["result_at_low"] != bar["result_at_high"]
    ]
    if not bars:
        return None
    axis = say("DALYs averted by {number} {units}", number=rounded(explanation.units), units=plural(unit))
    return b64encode(tornado(bars, "", axis, "svg")).decode()
