"""The further columns of a table of volumes that the settings keep: the area, and the breakdowns."""

import polars as pl

from averted.language.messages import stored
from averted.project.settings.reading import NATIONAL, file_setting
from averted.reference.areas import NOT_GIVEN, RESIDENCE
from averted.reference.spelling import is_total, normalise, with_plain_spaces
from averted.schema.row import Row
from averted.sources.extraction.extract import Context, Extract, map_distinct
from averted.sources.extraction.questions import Question
from averted.sources.extraction.unseen_cells import refuse_uncalculated
from averted.sources.files.sheet import cell_name
from averted.sources.names.areas import AreaNames, either, naming_advice
from averted.sources.names.matching import volumes_by
from averted.sources.names.meanings import named_country

from .headings import AREA_LABELS

BREAKDOWN = "breakdown "
"""What the column of a breakdown starts with, among a file's rows."""
_AREA_LIKE = ("province", "state", "county", "region", "district", "admin1", "adm1", "residence")


def kept_columns(extract: Extract) -> dict[str, str]:
    """For `area` and for each breakdown that the file has: the name of its column among the file's rows."""
    settings, header = extract.context.settings, extract.header
    wanted = {BREAKDOWN + name: [name] for name in settings.breakdowns.columns}
    if settings.areas.enabled:
        wanted["area"] = extract.options.columns.get("area", AREA_LABELS).split("|")
    read_as = {position: name for name, position in header.positions.items()}
    columns = {
        normalise(label): read_as.get(n, cell_name(n))
        for n, label in reversed(list(enumerate(header.labels)))
    }
    found = {
        key: [columns[normalise(x)] for x in labels if normalise(x) in columns]
        for key, labels in wanted.items()
    }
    return {key: cells[0] for key, cells in found.items() if cells}


def with_kept_columns(extract: Extract, rows: pl.DataFrame) -> pl.DataFrame:
    """Adds `area` as the file has it, and a column for each breakdown. The settings can fill the blanks."""
    options, kept = extract.options, kept_columns(extract)
    for column in kept.values():
        refuse_uncalculated(extract, rows, column)
    given = {normalise(name): value for name, value in options.breakdowns.items()}
    defaults = {
        BREAKDOWN + name: given.get(normalise(name)) for name in extract.context.settings.breakdowns.columns
    }
    for key, default in defaults.items():
        if key not in kept and default is None:
            name = key.removeprefix(BREAKDOWN)
            extract.note("warning", f'has no column "{name}", so its units are under "{NOT_GIVEN}"')
    defaults["area"] = options.area if extract.context.settings.areas.enabled else None
    return rows.with_columns(
        (pl.lit(map_distinct(rows[kept[key]], _label)) if key in kept else pl.lit(None, pl.String))
        .fill_null(pl.lit(default, pl.String))
        .alias(key)
        for key, default in defaults.items()
    )


def _label(text: str) -> str | None:
    """A dash or "N/A" is a blank."""
    return None if normalise(text) in ("", "na") else with_plain_spaces(text)


def breakdown_columns(context: Context) -> list[str]:
    return [BREAKDOWN + name for name in context.settings.breakdowns.columns]


def with_areas(extract: Extract, rows: pl.DataFrame) -> pl.DataFrame:
    """Gives `area` its usual spelling, and adds its `division`. A place that is a known area counts as one."""
    if not extract.context.settings.areas.enabled:
        return rows.with_columns(division=pl.lit(None, pl.String))
    if "area" not in kept_columns(extract) and not extract.options.area:
        for label in (label for label in extract.header.others.values() if normalise(label) in _AREA_LIKE):
            advice = file_setting(extract.file, f'columns.area = "{label}"')
            extract.note("warning", f'has no column "area". To read "{label}" as that, {advice}')
    names, found = AreaNames(extract.context.areas, extract.context), []
    rows = rows.with_columns(given=pl.coalesce("area", pl.when(pl.col("part").is_not_null()).then("place")))
    keyed = rows.with_columns(is_named=pl.col("area").is_not_null()).drop_nulls("iso3")
    for each in volumes_by(keyed, "given", "iso3", "is_named"):
        iso3, name = each["iso3"], each["given"]
        area = names.find(iso3, name)
        if area is None and (
            named_country(name) == iso3 or normalise(name) in (NATIONAL, "all") or is_total(name)
        ):
            area = NATIONAL
        near = [] if area else names.nearest(iso3, name)
        if len(near) > 1 or (near and each["is_named"]):
            extract.questions.append(_question(extract, each, near))
        division = names.divisions.get((iso3, area), RESIDENCE) if area and area != NATIONAL else None
        shown = None if area == NATIONAL else area or (name if each["is_named"] else None)
        found.append((iso3, name, each["is_named"], shown, division))
    schema = {
        "iso3": pl.String,
        "given": pl.String,
        "is_named": pl.Boolean,
        "area": pl.String,
        "division": pl.String,
    }
    rows = rows.with_columns(is_named=pl.col("area").is_not_null()).drop("area")
    rows = rows.join(
        pl.DataFrame(found, schema, orient="row"),
        on=["iso3", "given", "is_named"],
        how="left",
        maintain_order="left",
    )
    unknown = rows.filter(pl.col("area").is_not_null(), pl.col("division").is_null())
    unsurveyed = [
        (iso3, area) for iso3, _, _, area, kind in found if kind and (iso3, area) not in names.divisions
    ]
    for iso3, area in dict.fromkeys(unsurveyed):
        reason = f"is for an area of {iso3} that inputs/areas/ has no figures for, and takes the national one"
        extract.note("warning", reason, rows.filter(iso3=iso3, area=area), "area")
    reason = "names an area that inputs/areas/ does not have. It takes the national figure. Check that it is no total"
    extract.note("warning", reason, unknown, "area")
    return rows


def _question(extract: Extract, volumes: Row, near: list[str]) -> Question:
    iso3, proposal = volumes["iso3"], near[0] if len(near) == 1 else None
    if proposal:
        what, remedy = f"is not an area of {iso3}", f"Correct each name, or {naming_advice(iso3)}."
    else:
        what = f"fits more than one area of {iso3}"
        remedy = f"Write the full name in each row. If all its rows are for one area, {naming_advice(iso3)}."
    about = (volumes["given"], extract.file, volumes["row"], volumes["rows"], volumes["quantity"])
    comment = stored("Did you mean {choices}?", choices=either(near))
    return Question("area", *about, what, remedy, proposal=proposal, comment=comment, iso3=iso3)
