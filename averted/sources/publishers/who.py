"""WHO's Global Health Observatory: OData replies, data.who.int, and Athena, bulk, HDX and crosstab exports."""

import re
from collections.abc import Iterable
from dataclasses import replace

import polars as pl

from averted.errors import did_you_mean
from averted.project.settings.reading import file_setting
from averted.reference.series import FORMER_WHO_CODES, MATERNAL_MORTALITY, used_codes
from averted.reference.spelling import normalise
from averted.sources.extraction.extract import Extract, map_distinct
from averted.sources.extraction.layout import Header, Layout
from averted.sources.extraction.numbers import whole_number

from .locations import NOT_A_COUNTRY, national_rows
from .printed_figures import blank_if_no_data, read_estimates, split_range

_STATUS_CODES = ("NTD_6", "NTD_ONCHSTATUS")
_TREATMENT_CODES = ("NTD_7", "NTD_8", "NTD_ONCHEMO", "NTD_ONCTREAT")
_PERCENT_CODES = ("MDG_0000000029", "HIV_ARTCOVERAGE")

_STATUSES = {
    "Known to require interventions": "1",
    "Endemic": "1",
    "Thought to not require interventions": "0",
    "Thought to not require interventions, claims to have eliminated": "0",
    "Claims to have eliminated": "0",
    "Validated as having eliminated": "0",
    "Non-endemic": "0",
    "Elimination verified": "0",
    "Thought not requiring PC": "0",
    "No PC required": "0",
    "Surveillance": "0",
    "Under surveillance": "0",
    "Post-treatment surveillance": "0",
    "Post-elimination surveillance": "0",
    "May require interventions, investigation needed": "uncertain",
    "Status uncertain": "uncertain",
}
_NONE_IN_NEED = ("nopcrequired", "eliminationverified", "surveillance")

# For the exports that give no code: patterns over an indicator's normalised name.
# (?>...) keeps the first place where a word is found, so that a long text is not tried again from each.
_NAMES = {
    "MALARIA_EST_CASES": "estimatednumberofmalariacases",
    "MALARIA_EST_DEATHS": "estimatednumberofmalariadeaths",
    "MDG_0000000029": "prevalenceofhivamongadultsaged15to49",
    "NTD_6": "statusof(elimination|endemicity).*trachoma.*",
    "NTD_7": "populationinareas(?>.*?warrant)(?>.*?trachoma).*",
    "NTD_8": "numberofpeople(?>.*?antibiotics).*trachoma",
    "NTD_ONCHSTATUS": "statusofendemicity.*onchocerciasis",
    "NTD_ONCHEMO": "(?>.*?number).*requiringpreventivechemotherapyforonchocerciasis",
    "NTD_ONCTREAT": ".*numberofindividualstreatedforonchocerciasis",
}
_WHOLE_POPULATION = re.compile(
    "(sex)?btsx|bothsexes|.*totl|total|all|allages|.*yearsall|(.*years)?1549(years)?"
)
WHOLE_AREAS = re.compile("COUNTRY|TERRITORY|NATIONAL LIBERATION MOVEMENT")
"""The kinds of area in xMart that are not regions."""
_DIMENSIONS = ("dim1", "dim2", "dim3", "sex", "age")


def is_breakdown(column: str) -> bool:
    """Whether a column of xMart divides the population, as by sex or age."""
    return bool(re.fullmatch(r"DIM_(?!TIME|GEO_|PUBLISH_STATE_CODE|VALUE_TYPE|\d+_CODE).+", column.upper()))


def _read_long(extract: Extract) -> pl.DataFrame:
    rows = extract.rows()
    if extract.has("updated") and not extract.edition:
        extract.edition = rows.select(pl.col("updated").str.extract(r"^(\d{4}-\d\d-\d\d)").max()).item()
    rows = _used(extract, rows)
    subnational = pl.col("place_type").str.to_lowercase() != "country"
    rows = extract.set_aside(rows, subnational, NOT_A_COUNTRY, "place_code")
    return _values(extract, _whole_population(extract, rows, filter(extract.has, _DIMENSIONS)))


def _read_portal(extract: Extract) -> pl.DataFrame:
    """data.who.int has the columns of xMart. Their names say on which scale a figure is."""
    rows, others = _used(extract, extract.rows()), extract.header.others
    is_whole = pl.col("place_type").str.contains(WHOLE_AREAS.pattern)
    rows = extract.set_aside(rows, ~is_whole, NOT_A_COUNTRY, "place")
    rows = _whole_population(extract, rows, (cell for cell, label in others.items() if is_breakdown(label)))
    cell_of = {label.upper(): cell for cell, label in others.items()}
    columns = []
    for end in ("_N", "_NL", "_NU"):
        cells = {label: cell for label, cell in cell_of.items() if label.endswith(end)}
        percents, counts = (
            pl.coalesce(
                *(cell for label, cell in cells.items() if re.fullmatch(f"({scale}){end}", label)),
                pl.lit(None, pl.String),
            )
            for scale in ("RATE_PER_100|PERCENT.*", "COUNT|AMOUNT")
        )
        columns.append(pl.when(pl.col("code").is_in(_PERCENT_CODES)).then(percents).otherwise(counts))
    rows = rows.with_columns(value=columns[0], lower=columns[1], upper=columns[2])
    given = pl.coalesce(
        *(cell for label, cell in cell_of.items() if label.endswith("_N")), pl.lit(None, pl.String)
    )
    reason = "is on another scale than the one that a model uses"
    rows = extract.set_aside(rows, pl.col("value").is_null() & given.is_not_null(), reason, "code")
    return _values(extract, rows)


def _whole_population(extract: Extract, rows: pl.DataFrame, dimensions: Iterable[str]) -> pl.DataFrame:
    for dimension in dimensions:
        whole = map_distinct(
            rows[dimension], lambda text: bool(_WHOLE_POPULATION.fullmatch(normalise(text))), pl.Boolean()
        )
        mothers = (pl.col("code") == MATERNAL_MORTALITY) & pl.col(dimension).str.contains("(?i)fe?ma?le$")
        rows = extract.set_aside(rows, ~(mothers | whole), "is about a part of the population", dimension)
    return rows


def _without_replaced_drafts(extract: Extract, rows: pl.DataFrame) -> pl.DataFrame:
    """WHO publishes some rows that it still marks as drafts."""
    if not extract.has("state"):
        return rows
    is_draft = pl.col("state").str.to_uppercase().ne_missing("PUBLISHED") & pl.col("state").is_not_null()
    replaced = is_draft & (~is_draft).any().over("code", "iso3", "year")
    rows = extract.set_aside(rows, replaced, "is a draft of a row that is published", "state")
    extract.note(
        "adjusted",
        "is marked DRAFT by WHO, and is used since there is no other",
        rows.filter(is_draft),
        "code",
    )
    return rows


def _read_crosstab(extract: Extract) -> pl.DataFrame:
    header, rows = extract.header, extract.rows()
    above = next((row for row in reversed(header.above) if any(row[1:])), [])
    indicators = header.headings(above)
    figures = (
        rows.select(
            "row",
            "place",
            *(pl.lit(None, pl.String).alias(name) for name in ("value", "lower", "upper")),
            text=name,
            year=pl.lit(label),
            code=pl.lit(indicators[name] or None, pl.String),
        )
        for name, label in _year_columns(header).items()
    )
    return _values(extract, _used(extract, extract.stack(rows, figures)))


def _used(extract: Extract, rows: pl.DataFrame) -> pl.DataFrame:
    if series := extract.options.series:
        if not _code(series):
            raise extract.error(
                "is not a WHO series that Averted uses.",
                f"Use one of: {', '.join(used_codes('who'))}.",
                value=series,
            )
        if rows["code"].n_unique() > 1:
            raise extract.error("holds several indicators.", "Remove its series from averted.toml.")
        return rows.with_columns(code=pl.lit(_code(series)))
    declare = file_setting(extract.file, 'series = "NTD_7" (or its own code)')
    rows = extract.reject(
        rows, pl.col("code").is_null(), "code", "names no indicator.", f"Export it again, or {declare}."
    )
    rows = rows.with_columns(indicator="code", code=map_distinct(rows["code"], _code))
    return extract.set_aside(
        rows, pl.col("code").is_null(), "is an indicator that no model uses", "indicator"
    )


def _code(text: str) -> str | None:
    code = FORMER_WHO_CODES.get(text.upper(), text.upper())
    if code in used_codes("who"):
        return code
    return next((code for code, pattern in _NAMES.items() if re.fullmatch(pattern, normalise(text))), None)


def _values(extract: Extract, rows: pl.DataFrame) -> pl.DataFrame:
    numbering = "m49" if "M49" in extract.header.label("place_code").upper() else None
    rows = _without_replaced_drafts(extract, extract.years(national_rows(extract, rows, numbering)))
    rows = rows.with_columns(blank_if_no_data(rows["text"]), blank_if_no_data(rows["value"]))
    rows = _from_words(extract, rows)

    # The text is the only sign of a censored value, and the only figure in a crosstab.
    text = pl.col("text")
    from_text = pl.col("label").is_null() & (
        pl.col("value").is_null() | text.str.contains("^[<>]").fill_null(False)
    )
    low_is_censored = text.str.contains(r"\[\s*<").fill_null(False)
    printed, numeric = rows.filter(from_text).with_columns(split_range(text)), rows.filter(~from_text)
    numeric = numeric.with_columns(lower=pl.when(low_is_censored).then(pl.lit("0")).otherwise("lower"))
    # A spreadsheet rewrites the decimal mark of a lone number, but not of one that has a range beside it.
    ranged = text.str.contains("[", literal=True).fill_null(False)
    counts = ~pl.col("code").is_in(_PERCENT_CODES)
    parts = ((numeric, False), (printed.filter(ranged), False), (printed.filter(~ranged), counts))
    return pl.concat(read_estimates(extract, *part) for part in parts).sort("row", maintain_order=True)


def _from_words(extract: Extract, rows: pl.DataFrame) -> pl.DataFrame:
    """Gives a `value` to statuses and to "No PC required", and keeps their words as `label`."""
    statuses = {normalise(label): status for label, status in _STATUSES.items()}
    rows = rows.with_columns(key=map_distinct(rows["text"], normalise))
    is_status = pl.col("code").is_in(_STATUS_CODES) & pl.col("text").is_not_null()
    status = pl.col("key").replace_strict(statuses, default=None)
    rows = extract.reject(
        rows,
        is_status & status.is_null(),
        "text",
        "is not a status that Averted knows.",
        lambda label: (
            f"{did_you_mean(label, _STATUSES)}Remove the row, and give the endemicity in inputs/custom/."
        ),
    )
    rows = extract.set_aside(rows, is_status & (status == "uncertain"), "leaves the status open", "text")
    none_in_need = (
        pl.col("code").is_in(_TREATMENT_CODES)
        & pl.col("key").is_in(_NONE_IN_NEED)
        & pl.col("value").is_null()
    )
    return rows.with_columns(
        value=pl.when(is_status).then(status).when(none_in_need).then(pl.lit("0")).otherwise("value"),
        label=pl.when(is_status | none_in_need).then("text"),
    )


def _year_columns(header: Header) -> dict[str, str]:
    return {name: label for name, label in header.others.items() if 1900 < (whole_number(label) or 0) < 2100}


def _years_across(header: Header) -> bool:
    return bool(_year_columns(header))


def _is_crosstab(header: Header) -> bool:
    """Its first column has a label of WHO's own, or its indicator is one that is known."""
    labelled = normalise(header.label("place")) == "countriesterritoriesandareas"
    return _years_across(header) and (labelled or any(map(_code, header.titles)))


_PLACE = {"place": "Countries, territories and areas|Location|COUNTRY (DISPLAY)|Country"}
_LONG = {
    "code": "IndicatorCode|GHO (CODE)|GHO|Indicator",
    "place_type": "SpatialDimType|SpatialDimension|Location type",
    "place_code": "SpatialDimValueCode|SpatialDimensionValueCode|SpatialDim|COUNTRY (CODE)|COUNTRY",
    **_PLACE,
    "year": "TimeDim|YEAR (CODE)|YEAR (DISPLAY)|YEAR|Period",
    "text": "Display Value|Value|First Tooltip",
    "value": "NumericValue|FactValueNumeric|Numeric",
    "lower": "Low|FactValueNumericLow",
    "upper": "High|FactValueNumericHigh",
    "state": "DIM_PUBLISH_STATE_CODE",
    "updated": "Date|DateModified",
    **{f"dim{n}": f"Dim{n}ValueCode|DisaggregatingDimension{n}ValueCode|Dim{n}" for n in (1, 2, 3)},
    "sex": "SEX (CODE)|SEX|DIMENSION (CODE)",
    "age": "AGEGROUP (CODE)|AGEGROUP",
}

_PORTAL = {
    "code": "IND_CODE|IND_PER_CODE",
    "place_code": "DIM_GEO_CODE_M49",
    "place_type": "DIM_GEO_CODE_TYPE",
    "place": "GEO_NAME_SHORT",
    "year": "DIM_TIME",
    "text": "VALUE_LABEL",
    "state": "DIM_PUBLISH_STATE_CODE",
}

_LAYOUTS = (
    Layout("WHO data portal", "source.who", _read_portal, _PORTAL, ("code", "place_code", "year")),
    Layout(
        "WHO GHO",
        "source.who",
        _read_long,
        _LONG,
        ("code", "place_code|place", "year", "text"),
        # The analyst's own indicator, country, year and value must not be taken for this layout.
        fits=lambda header: (
            (normalise(header.label("code")), normalise(header.label("text"))) != ("indicator", "value")
        ),
    ),
    Layout("WHO GHO crosstab", "source.who", _read_crosstab, _PLACE, ("place",), _is_crosstab),
    Layout("WHO GHO crosstab", "source.who", _read_crosstab, _PLACE, ("place",), _years_across, loose=True),
)
LAYOUTS = tuple(replace(layout, try_last=True) for layout in _LAYOUTS)
