"""`averted explain`"""

import json
from dataclasses import asdict
from itertools import groupby
from typing import TYPE_CHECKING, Any

import click

from averted.pipelines.cli.terminal import heading, say
from averted.project.folder import Project
from averted.reference.areas import AREA_BASES
from averted.reference.numbers import in_full, rounded
from averted.report.data_age import age_of_input

from .options import project_option

if TYPE_CHECKING:
    from averted.explanation.explain import Explanation


@click.command()
@click.argument("product")
@click.argument("country")
@click.argument("year", type=int)
@click.option("--area", help="Go on to the figure for this area of the country.")
@click.option("--format", "layout", type=click.Choice(["text", "json"]), default="text")
@project_option
def explain(product: str, country: str, year: int, area: str | None, layout: str, project: Project) -> None:
    """Print the whole calculation behind a coefficient. COUNTRY is a name or an ISO3 code."""
    from averted.explanation.explain import explain as explanation_of
    from averted.releases.reading import open_current_database

    with open_current_database(project) as database:
        explanation = explanation_of(database, product, country, year, area)
    if layout == "json":
        click.echo(json.dumps(asdict(explanation), indent=2))
    else:
        _print_result(explanation)
        _print_area(explanation)
        _print_inputs(explanation)
        _print_steps(explanation)
        _print_costs(explanation)


def _print_result(explanation: "Explanation") -> None:
    row, method = explanation.coefficient, explanation.method
    heading(f"{row['product']} in {explanation.country}, {row['year']}")
    interval = _interval(row["dalys_per_unit_lower"], row["dalys_per_unit_upper"])
    say(f"One {row['unit']} averts {rounded(row['dalys_per_unit'])} DALYs{interval}.")
    say(f"Population: {row['population']}. Basis: {row['basis']}.")
    discounting = f"{method['discount_rate']:.1%} discounting ({method['discounting']})"
    say(
        f"Method: {discounting if method['discount_rate'] else 'no discounting'}, "
        f"{'' if method['age_weighting'] else 'no '}age weighting, life expectancy {method['life_expectancy']}."
    )
    if row["note"]:
        say(row["note"])
    if explanation.locked_to:
        say(f"The year is locked: the files and rows below are those of release {explanation.locked_to}.")


def _print_area(explanation: "Explanation") -> None:
    row, area = explanation.coefficient, explanation.area
    if area is None:
        return
    heading(f"In {area['area']}")
    ends = (row[f"dalys_per_unit{end}"] for end in ("", "_lower", "_upper"))
    dalys, lower, upper = (each and each * area["relative_burden"] for each in ends)
    say(f"One {row['unit']} averts {rounded(dalys)} DALYs{_interval(lower, upper)}.")
    say(
        f"The relative burden is {rounded(area['relative_burden'])}. It rests on {AREA_BASES[area['basis']]}."
    )
    if area["indicator"]:
        year = f", for {area['source_year']}" if area["source_year"] else ""
        say(
            f"{area['indicator']} = {rounded(area['rate'], 6)}, against {rounded(area['mean_rate'], 6)} in all the areas"
        )
        say(area["source"] + year, indent=6)
        for place in area["source_rows"].split("; "):
            say(place, indent=6, wrap=False)


def _print_inputs(explanation: "Explanation") -> None:
    from averted.explanation.explain import is_data

    for data, rows in groupby(explanation.inputs, is_data):
        heading("Data" if data else "Parameters")
        if data:
            for row in rows:
                _print_datum(row)
            continue
        for source, parameters in groupby(rows, lambda row: row["source"]):
            say(source)
            for row in parameters:
                say(_assignment(row), indent=6)


def _print_datum(row: dict[str, Any]) -> None:
    say(_assignment(row))
    say(
        f"{row['basis']}: {row['source']}" + (f", for {row['source_year']}" if row["source_year"] else ""),
        indent=6,
    )
    if row["lenders"]:
        say(f"borrowed from {row['lenders']}", indent=6)
    for place in row["source_rows"].split("; ") if row["source_rows"] else ():
        say(place, indent=6, wrap=False)
    for sentence in age_of_input(row):
        say(sentence, indent=6)


def _assignment(row: dict[str, Any]) -> str:
    stratum = "" if row["stratum"] == "all" or row["input"].endswith("_u5") else f"{row['stratum']}."
    return f"{stratum}{row['input']} = {rounded(row['value'], 6)}{_interval(row['lower'], row['upper'])}"


def _print_steps(explanation: "Explanation") -> None:
    heading(f"From {explanation.units:,} units to DALYs")
    for number, step in enumerate(explanation.steps, 1):
        title = f"{step.label} ({step.group})" if step.group else step.label
        say(f"{number}. {title} = {step.formula}")
        result = rounded(step.value, 6)
        if step.numbers != result:
            say(f"= {step.numbers}", indent=6)
        say(f"= {result}", indent=6)


def _print_costs(explanation: "Explanation") -> None:
    prices = explanation.prices
    if explanation.costs or prices:
        heading("Costs")
    for row in explanation.costs:
        given = f"{row['file']} row {row['row']}: {in_full(row['foreign_cost'])} {row['currency']}"
        converted = row["rate"] and f" / {rounded(row['rate'], 8)} = {row['cost']:,.2f}"
        _print_with_source(given + (converted or ""), row)
    if prices:
        factor = f"are multiplied by {rounded(prices['factor'], 8)}" if prices["factor"] else "have no factor"
        _print_with_source(
            f"For the prices of {prices['price_year']}, costs of {prices['year']} {factor}.", prices
        )


def _print_with_source(line: str, row: dict[str, Any]) -> None:
    say(line)
    for name in ("question", "source", "source_rows"):
        for part in row[name].split("; ") if row[name] else ():
            say(part, indent=6, wrap=name == "question")


def _interval(lower: float | None, upper: float | None) -> str:
    return (
        ""
        if lower is None or upper is None
        else f" (95% interval {rounded(lower, 3)} to {rounded(upper, 3)})"
    )
