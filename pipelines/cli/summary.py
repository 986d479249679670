"""What `averted run` says when it is done: totals, what they rest on, and what is missing."""

import click
from duckdb import DuckDBPyConnection

from averted.models.core.notes import DOUBTFUL
from averted.project.database import open_database
from averted.project.folder import Project
from averted.reference.numbers import in_full, rounded
from averted.reference.sources import OWN_FOLDERS
from averted.releases.lookup import records
from averted.report import money
from averted.report.account import account_totals
from averted.report.data_age import AGE_OF_TOTALS, age_of_total
from averted.report.doubts import HEADING, doubts_about_amounts
from averted.report.findings import BASES, DALYS_BY_BASIS, DALYS_BY_EVIDENCE
from averted.report.missing_files import MISSING_FILES, missing_files, missing_files_in_brief
from averted.report.widest import Widest, widest_totals
from averted.report.wording import additional, round_to_digits, share
from averted.schema.row import Row

from .summary_of_credit import print_areas, print_credit
from .summary_of_figures import ask_for_figures
from .terminal import MOST_LINES, heading, percent, say, say_more, say_some, some_of, table

_MUCH = 0.05
"""A share of the DALYs that is worth a remark."""


def print_summary(project: Project, *, verbose: bool = True, with_result: bool = True) -> None:
    """Unless it is `verbose`, only the result and what needs the user's attention."""
    with open_database(project) as database:
        say_some(HEADING, doubts_about_amounts(database), "distribution_amounts")
        if with_result and (widest := widest_totals(database)):
            heading("Impact")
            _widest(widest)
        if verbose:
            _products(database)
        _bases(database, verbose)
        say_some(
            MISSING_FILES, (missing_files if verbose else missing_files_in_brief)(database), "missing_files"
        )
        _costs(database)
        print_areas(database, project, verbose)
        _scenarios(database)
        _account(database, verbose)
        _unmodelled(database)
        print_credit(database, project, verbose)
        ask_for_figures(database, project)
        _doubts(database, _unread_settings(project))
        if verbose or not database.sql("from annual_impact limit 1").fetchall():
            _coefficients(database)
        _files(database, verbose)
    rest = "`averted run --verbose` also gives each product, the account of your files, and the notes on the sources."
    click.echo(f"\nDatabase: {project.database}" if verbose else f"\n{rest}")


def print_headline(project: Project) -> None:
    """From the release's own database, which no other program can hold."""
    from averted.releases.reading import chosen_release, open_release_database

    with open_release_database(chosen_release(project)) as database:
        widest = widest_totals(database)
        [(left_out, units)] = database.sql(
            "select count(*), sum(units) from unmodelled_distribution"
        ).fetchall()
        doubts = doubts_about_amounts(database)
        lacks_files = database.sql("from missing_files where direction != 'same' limit 1").fetchall()
        questions = money.questions_about_costs(database)
        ages = records(database, f"from ({AGE_OF_TOTALS}) order by year desc, dalys_averted desc limit 1")
    heading("Result")
    if doubts:
        say(f'Some units may be wrong, and these figures with them: see "{HEADING}" above.')
    if not widest:
        say("None of the units could be modelled. The reasons are above.")
        return
    _widest(widest)
    for age in (age for age in ages if age["mean_age"]):
        say(("" if widest.is_one_year else f"{age['programme']}, {age['year']}: ") + age_of_total(age))
    if lacks_files:
        say(f'Some files are missing: see "{MISSING_FILES}" above.')
    if questions:
        say(f'Some costs need your answer: see "{money.HEADING}" above.')
    if left_out:
        say(f'{rounded(units)} units are not in these figures: see "Not modelled" above.')


def _widest(widest: Widest) -> None:
    figures = (
        _figure(widest.total, "dalys_averted", "DALYs"),
        _figure(widest.total, "deaths_averted", "deaths"),
    )
    say(f"{widest.who}, {widest.when}: {' and '.join(filter(None, figures))} averted.")
    for sentence in filter(None, (additional(widest.total), widest.beside_the_sum)):
        say(sentence)
    named = [(f"{row['period']} ({row['span']})", row) for row in widest.periods]
    several = [(row["programme"], row) for row in widest.programmes if len(widest.programmes) > 1]
    for parts, where in ((named, "organisation_totals"), (several, "totals_by_period")):
        for name, row in parts[:MOST_LINES]:
            say(f"{name}: {_figure(row, 'dalys_averted', 'DALYs') or 'no modelled units'}", indent=4)
        say_more(len(parts), where)


def _figure(total: Row, name: str, unit: str) -> str:
    if total[name] is None:
        return ""
    ends = [
        round_to_digits(total[name + end]) for end in ("_lower", "_upper") if total[name + end] is not None
    ]
    return f"{round_to_digits(total[name])} {unit}" + (f" (95% interval {' to '.join(ends)})" if ends else "")


def _products(database: DuckDBPyConnection) -> None:
    rows = database.sql("""
        select programme, product, concat_ws('-', min(year), nullif(max(year), min(year))), sum(units),
            case when count(deaths_averted) = count(*) then sum(deaths_averted) end,
            sum(dalys_averted), sum(dalys_borrowed) / nullif(sum(dalys_averted), 0)
        from totals_by_product group by all order by programme, product
    """).fetchall()
    if not rows:
        return
    heading("By product")
    header = ["programme", "product", "years", "units", "deaths averted", "DALYs averted", "borrowed"]
    click.echo(table(header, ([*row[:-1], percent(row[-1])] for row in rows[:MOST_LINES]), indent=2))
    say_more(len(rows), "totals_by_product")


def _bases(database: DuckDBPyConnection, verbose: bool) -> None:
    """Unless `verbose`, only where much rests on other countries' data."""
    bases = dict(zip(BASES, database.sql(DALYS_BY_BASIS).sum(", ".join(BASES)).fetchall()[0], strict=True))
    total = sum(filter(None, bases.values()))
    if not total or not (verbose or bases["dalys_borrowed"] > _MUCH * total):
        return
    heading("What the figures rest on")
    rest = "; ".join(f"{share(part, total)} on {BASES[name]}" for name, part in bases.items() if part)
    [(programmes,)] = database.sql("select count(distinct programme) from totals_by_year").fetchall()
    start = f"In all, {rounded(total)} DALYs averted. They" if programmes == 1 else "The programmes' DALYs"
    say(f"{start} rest: {rest}.")
    if grades := database.sql(f"""
        select evidence, sum(dalys_averted) as dalys from ({DALYS_BY_EVIDENCE}) where evidence != 'imported'
        group by all having dalys > 0 order by dalys desc, evidence
    """).fetchall():
        say(f"The evidence for the effect: {', '.join(f'{share(d, total)} {grade}' for grade, d in grades)}.")
    for name, dalys in database.sql(f"""
        select input, sum(dalys_averted) as dalys
        from annual_impact join coefficient_inputs as inputs using (product, iso3, year)
        where inputs.basis in ('regional', 'global', 'default') and input in (select indicator from indicators)
            and annual_impact.basis in ('reported', 'nearest_year')
        group by all having dalys > {_MUCH} * (select sum(dalys_averted) from annual_impact) order by dalys desc, input
    """).fetchall():
        say(f"{percent(dalys / total)} have their own burden data, but a borrowed or default {name}.")


def _costs(database: DuckDBPyConnection) -> None:
    if questions := money.questions_about_costs(database):
        say_some(money.HEADING, questions, "converted_costs")
        say(money.UNTIL_ANSWERED)


def _scenarios(database: DuckDBPyConnection) -> None:
    rows = database.sql(
        "select scenario, sum(units), sum(deaths_averted), sum(dalys_averted) from scenario_impact group by 1 order by 1"
    ).fetchall()
    if rows:
        heading("Scenarios")
        click.echo(table(["scenario", "units", "deaths averted", "DALYs averted"], rows, indent=2))


def _account(database: DuckDBPyConnection, verbose: bool) -> None:
    """Read = modelled + unmodelled + set aside. Every reason for setting something aside is always printed."""
    rows = account_totals(database)
    set_aside = database.sql("""
        select file, first_row, quantity, cost, reason from distribution_account where outcome = 'set_aside'
        order by quantity desc, file, reason
    """).fetchall()
    if rows and (verbose or set_aside):
        heading("Your distribution files")
    if rows and verbose:
        _account_table(database, rows)
    for file, row, quantity, cost, reason in set_aside:
        amounts = [in_full(quantity)] if quantity or not cost else []
        amounts += [f"a cost of {in_full(cost)}"] if cost else []
        say(f"Set aside: {' and '.join(amounts)} in {file}, from row {row}. {reason}")


def _account_table(database: DuckDBPyConnection, rows: list[Row]) -> None:
    header = ["", "quantities as given", "units of the products", "cost"]
    shown = len(header) - all(row["cost"] is None for row in rows)
    lines = ([row["part"], row["quantity"], row["units"], row["cost"]][:shown] for row in rows)
    click.echo(table(header[:shown], lines, in_full, indent=2))
    for currency, given, cost in database.sql("""
        select currency, sum(foreign_cost), case when count(cost) = count(*) then sum(cost) end
        from converted_costs group by all order by all
    """).fetchall():
        converted = "not all converted" if cost is None else f"converted to {in_full(round(cost, 2))}"
        say(f"Apart from these, costs of {in_full(given)} in {currency}: {converted}.")


def _unmodelled(database: DuckDBPyConnection) -> None:
    rows = database.sql("""
        select sum(units) as units, product, list(distinct place order by place), concat_ws(' ', reason, remedy)
        from unmodelled_distribution group by all order by units desc, product
    """).fetchall()
    lines = [
        f"{rounded(units)} {product} in {some_of(places)}. {why}" for units, product, places, why in rows
    ]
    say_some("Not modelled", lines, "unmodelled_distribution")


def _unread_settings(project: Project) -> list[str]:
    """A value for a parameter that only the other approach has would otherwise be ignored in silence."""
    if not project.settings.products:
        return []
    from averted.products.portfolio import products_of

    products = products_of(project.settings).values()
    given = [
        (a.draw_group, product.reads(a.parameter))
        for product in products
        for a in product.assignments
        if not a.shipped
    ]
    unread = {name for name, _ in given} - {name for name, is_read in given if is_read}
    return [
        f"{name} has no effect under the {project.settings.method.approach} approach."
        for name in sorted(unread)
    ]


def _doubts(database: DuckDBPyConnection, about_settings: list[str]) -> None:
    """Results that are worked out as asked, but that may come from a mistake in the inputs."""
    future = database.sql("""
        select file, min(row), min(year) from source.distribution
        where year > (select left(published_at, 4)::integer from release) group by file order by file
    """).fetchall()
    thin = database.sql("""
        select input, list(distinct iso3 order by iso3)
        from coefficient_inputs semi join annual_impact using (product, iso3, year)
        where len(string_split(lenders, ' ')) < (select (settings->'fallback'->'min_countries')::integer from release)
        group by input order by input
    """).fetchall()
    remarks = database.sql(f"""
        select product, list(distinct iso3 order by iso3), note
        from coefficients semi join annual_impact using (product, iso3, year)
        semi join (from coefficient_notes where code in {DOUBTFUL}) using (product, iso3, year)
        group by all order by product, note
    """).fetchall()
    implausible = database.sql("""
        select product, iso3, year, finding, input from doubtful_coefficients join annual_impact using (product, iso3, year)
        group by all order by sum(dalys_averted) desc, product, iso3, year, finding
    """).fetchall()
    lines = [
        *about_settings,
        *(f"{file}, row {row}: {year} is in the future." for file, row, year in future),
        *(f"{name} in {some_of(places)} is borrowed from very few countries." for name, places in thin),
        *(f"{product} in {some_of(places)}: {note}" for product, places, note in remarks),
        *(
            f"{product} in {iso3}, {year}: {finding}" + (f" The likely cause is {cause}." if cause else "")
            for product, iso3, year, finding, cause in implausible
        ),
    ]
    say_some("Worth a second look", lines, "doubtful_coefficients")


def _coefficients(database: DuckDBPyConnection) -> None:
    """Only for products with no coefficient at all, where the gap would otherwise go unseen."""
    [(countries, first, last)] = database.sql(
        "select count(distinct iso3), min(year), max(year) from coefficients"
    ).fetchall()
    rows = database.sql("""
        select list(product order by product) as products, remedy
        from (
            select product, mode(remedy) as remedy
            from missing_coefficients anti join coefficients using (product) group by product
        )
        group by all order by products
    """).fetchall()
    heading("Coefficients")
    if countries:
        say(f"For {countries} countries, {first}" + (f" to {last}." if last > first else "."))
    elif not rows:
        say("None: no input has a year. Add files to inputs/, or set first_year in averted.toml.")
    for products, remedy in rows:
        say(f"None for {', '.join(products)}. {remedy}")


def _files(database: DuckDBPyConnection, verbose: bool) -> None:
    """Unless `verbose`, only the user's own."""
    [(files, read, kept)] = database.sql(
        "select count(*), sum(rows_read), sum(rows_kept) from source_files"
    ).fetchall()
    own = f"file in (select file from source_files where source in {OWN_FOLDERS})"
    shown = "true" if verbose else own
    unused = database.sql(f"""
        select file, arg_max(reason, rows) from source_files left join notes using (file)
        where rows_kept = 0 and {shown} group by file order by file
    """).fetchall()
    changed = database.sql(f"""
        select list(file order by file) as files, sum(rows) as rows, reason, min(examples) from notes
        where (kind = 'adjusted' and {shown}) or (kind = 'warning' and {own})
        group by all order by files, reason
    """).fetchall()
    if not files or not (verbose or unused or changed):
        return
    heading("Input files")
    if verbose:
        say(f"{files} read, with {read:,} rows, of which {kept:,} are of a kind that is used.")
    for file, reason in unused[:MOST_LINES]:
        say(f"Nothing is used from {file}. {reason or ''}")
    say_more(len(unused), "source_files")
    for (file, *others), rows, reason, examples in changed:
        where = f"{file} and {len(others):,} more files" if others else file
        count = f", {rows:,} rows" if rows > 1 else ", 1 row" if rows else ""
        say(f"{where}{count}: {reason}" + (f" ({examples})" if examples else ""))
    if verbose:
        say('Every row that was set aside or adjusted, and why: averted query "from notes"')
