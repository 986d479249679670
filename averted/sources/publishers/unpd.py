"""The UN Population Division: population in bulk files, workbooks and the Data Portal, and household size."""

import re
from collections.abc import Iterable
from functools import partial

import polars as pl

from averted.project.settings.reading import file_setting
from averted.reference.series import OLDEST_AGE
from averted.reference.spelling import normalise
from averted.sources.extraction.extract import Extract, map_distinct
from averted.sources.extraction.layout import Header, Layout
from averted.sources.extraction.numbers import whole_number
from averted.sources.files.sheet import trimmed

from .ages import age_band
from .locations import national_rows
from .printed_figures import blank_if_no_data

_THOUSAND = 1000
_MAIN_VARIANTS = ("medium", "median", "estimates", "mediumvariant")
_SEXES = {"bothsexes": "both", "both": "both", "male": "male", "female": "female"}
_PORTAL_INDICATORS = (46, 47, 49, 70)
_NOT_POPULATION = "is not a count of people on 1 July"
_OTHER_MEASURE = re.compile(r"percent|density|growth|ratio\b|1 ?january", re.IGNORECASE)
# In a title, and in a file's name. The files' numbers stand for other topics in each edition.
_POPULATION = re.compile(
    r"\b(total|male|female) population\b.{0,300}thousands"
    r"|POP_F\d.{0,100}_(TOTAL_POPULATION|POPULATION_(BY_|SINGLE_|SELECT_|5.YEAR_)+AGE)|POP_F01(?!\d)|WPP202\d_POP_F0[23](?!\d)",
    re.IGNORECASE,
)


def _read_bulk(extract: Extract) -> pl.DataFrame:
    if extract.edition and _is_update(extract):
        extract.edition += " update"  # Ranks after its own edition, and before the next.
    rows = pl.concat(_used_in_bulk(extract, block) for block in extract.blocks())
    rows = _people(extract, rows.with_columns(sex=pl.lit("both")), _THOUSAND)
    shares = (pl.col("value").sum().over("iso3", "year") / _THOUSAND - 100).abs().max() < 0.1
    return extract.set_aside(rows, shares & (pl.len() > 1), _NOT_POPULATION)


def _used_in_bulk(extract: Extract, block: pl.DataFrame) -> pl.DataFrame:
    """The whole file would take over a gigabyte, so each block is cut before the next is read."""
    rows = _main_variant(extract, block.select("row", trimmed(pl.col(*extract.layout.columns))))
    # The files of shares, and those for 1 January, have the very same columns.
    rows = extract.set_aside(rows, pl.lit(bool(_OTHER_MEASURE.search(_own_name(extract)))), _NOT_POPULATION)
    rows = national_rows(extract, rows, "m49").drop("place", "place_code", "variant")
    if not extract.years_kept:
        return rows
    first, last = extract.years_kept
    year = pl.lit(map_distinct(rows["year"], whole_number, pl.Int32()))
    reason = f"is outside the years {first} to {last}, and can reach no result"
    return extract.set_aside(rows, ~year.is_between(first, last), reason, "year")


def lone_updates(extracts: Iterable[Extract]) -> list[Extract]:
    """An update has only the countries that were revised. Taken alone, it would lend their rates to all others."""
    bulk = [extract for extract in extracts if extract.layout.read is _read_bulk]
    return bulk if all(map(_is_update, bulk)) else []


def _is_update(extract: Extract) -> bool:
    """Also under the name that a browser gives a second copy."""
    return bool(re.search(r"(?i)[_ ]update[^/]*$", extract.file))


def _read_workbook(extract: Extract) -> pl.DataFrame:
    rows = _main_variant(extract, extract.rows())
    sex = _workbook_sex(extract)
    rows = extract.set_aside(rows, pl.lit(sex is None), _NOT_POPULATION)
    across = "age" if extract.has("year") else "year"
    figures = (
        rows.select("row", "place", "place_code", "year", "age", "start", "span", value=name).with_columns(
            pl.lit(label).alias(across), sex=pl.lit(sex, pl.String)
        )
        for name, label in _figure_columns(extract.header).items()
    )
    return _population(extract, extract.stack(rows, figures), _THOUSAND)


def _read_portal(extract: Extract) -> pl.DataFrame:
    rows = extract.rows()
    if revision := map_distinct(rows["source_year"], whole_number, pl.Int32()).max():
        extract.edition = str(revision)
    indicator = map_distinct(rows["indicator"], whole_number, pl.Int32())
    rows = extract.set_aside(rows, ~pl.lit(indicator).is_in(_PORTAL_INDICATORS), _NOT_POPULATION, "indicator")
    rows = _main_variant(extract, rows)
    rows = rows.with_columns(
        label="sex", sex=map_distinct(rows["sex"], lambda label: _SEXES.get(normalise(label)))
    )
    rows = extract.reject(
        rows, pl.col("sex").is_null(), "label", "is not a sex.", "Use Male, Female or Both sexes."
    )
    return _population(extract, rows, 1)


def _read_other_topic(extract: Extract) -> pl.DataFrame:
    return extract.set_aside(extract.rows(), pl.lit(True), _NOT_POPULATION)


def _is_other_topic(header: Header) -> bool:
    """A file of population that has lost a column is not one, and is told what it lacks."""
    keys = list(map(normalise, header.others.values()))
    return bool(keys) and not any(re.fullmatch("pop(fe)?male|pop.?tot.*|value", key) for key in keys)


def _read_households(extract: Extract) -> pl.DataFrame:
    rows = national_rows(extract, extract.rows(), "m49")
    rows = rows.with_columns(blank_if_no_data(rows["value"]))
    rows = extract.set_aside(rows, pl.col("value").is_null(), "has no value")
    # Excel may have swapped day and month, so only the year is trusted.
    rows = rows.with_columns(
        year=map_distinct(rows["date"], _year_of), survey=pl.col("survey").fill_null("Unknown")
    )
    return extract.numbers(extract.years(rows), "value")


def _year_of(date: str) -> str:
    if found := re.search(r"(?<!\d)(19|20)\d\d(?!\d)", date):
        return found[0]
    if found := re.fullmatch(r"\d\d?[-/.]\w+[-/.](\d\d)", date):
        return ("19" if found[1] >= "50" else "20") + found[1]
    return date


def _main_variant(extract: Extract, rows: pl.DataFrame) -> pl.DataFrame:
    other = ~pl.lit(map_distinct(rows["variant"], normalise)).is_in(_MAIN_VARIANTS)
    return extract.set_aside(rows, other, "is a projection other than the medium one", "variant")


def _population(extract: Extract, rows: pl.DataFrame, scale: int) -> pl.DataFrame:
    return _people(extract, national_rows(extract, rows, "m49"), scale)


def _people(extract: Extract, rows: pl.DataFrame, scale: int) -> pl.DataFrame:
    rows = rows.with_columns(blank_if_no_data(rows["value"]))
    rows = extract.set_aside(rows, pl.col("value").is_null(), "has no value")
    rows = extract.numbers(extract.years(_with_ages(extract, rows)), "value")
    return rows.with_columns((pl.col("value") * scale).round(3))


def _with_ages(extract: Extract, rows: pl.DataFrame) -> pl.DataFrame:
    if extract.has("start") and extract.has("span"):
        rows = extract.numbers(rows, "start", "span")
        end = pl.when(pl.col("span") < 0).then(OLDEST_AGE).otherwise(pl.col("start") + pl.col("span"))
        return rows.with_columns(age_start="start", age_end=end)
    if extract.has("start") and not extract.has("age"):
        raise extract.error("has no column AgeGrp or AgeGrpSpan.", "Download it again, with all its columns.")
    labels = rows["age"] if extract.has("age") else rows["age"].fill_null("Total")
    starts, ends = (map_distinct(labels, partial(_age_limit, side), pl.Float64()) for side in (0, 1))
    rows = rows.with_columns(age_start=starts, age_end=ends)
    return extract.reject(
        rows, pl.col("age_start").is_null(), "age", "is not an age group.", "Write it as 0-4, 5-9 or 100+."
    )


def _age_limit(side: int, label: str) -> float | None:
    band = age_band(label)
    return band[side] if band else None


def _own_name(extract: Extract) -> str:
    return " ".join(extract.file.split("/")[-2:])


def _workbook_sex(extract: Extract) -> str | None:
    """Whose population a workbook counts, or None if it holds something else: all have the same columns."""
    if series := extract.options.series:
        sexes = {"population": "both", "male_population": "male", "female_population": "female"}
        if series not in sexes:
            raise extract.error(
                "is not a series of a UN workbook.", f"Use one of: {', '.join(sexes)}.", value=series
            )
        return sexes[series]
    titles = [
        title for title in extract.header.titles if re.search(r"(?s)^File |^[^(]*\(.+\)$", title.strip())
    ]
    described = " ".join(titles) or _own_name(extract)
    if _POPULATION.search(described) and not _OTHER_MEASURE.search(described):
        named = re.search(r"(?<![a-z])(fe)?male(?![a-z])", described.lower())
        return named[0] if named else "both"
    if titles or "WPP" in described.upper():
        return None
    declare = file_setting(extract.file, 'series = "population"')
    remedy = f"Download it again. If it counts both sexes in thousands, you can instead {declare}."
    raise extract.error("has lost the title rows that say what it holds.", remedy)


def _figure_columns(header: Header) -> dict[str, str]:
    """Those headed by an age where the years run down, and otherwise those headed by a year."""
    if "year" in header.positions:
        return {name: label for name, label in header.others.items() if age_band(label)}
    return {name: label for name, label in header.others.items() if (whole_number(label) or 0) > 1900}


_PLACE = "Location|Region, subregion, country or area|Country or area"
_SHARED = {
    "place_code": "LocID|LocationId|Location code|Country code|ISO3_code|Iso3|ISO3 Alpha-code",
    "place": _PLACE,
    "variant": "Variant",
    "year": "Time|timeLabel|Year|Reference date (as of 1 July)",
    "age": "AgeGrp|Age|ageLabel",
    "start": "AgeGrpStart",
    "span": "AgeGrpSpan",
}
_KEYS = ("place_code|place", "variant")

LAYOUTS = (
    Layout(
        "UN World Population Prospects",
        "source.unpd_population",
        _read_bulk,
        _SHARED | {"value": "PopTotal|TPopulation1July|Total Population, as of 1 July (thousands)"},
        (*_KEYS, "year", "value"),
    ),
    Layout(
        "UN Data Portal",
        "source.unpd_population",
        _read_portal,
        _SHARED | {"indicator": "IndicatorId", "sex": "Sex", "value": "Value", "source_year": "SourceYear"},
        (*_KEYS, "indicator", "year", "sex", "age", "value"),
    ),
    Layout(
        "UN World Population Prospects workbook",
        "source.unpd_population",
        _read_workbook,
        _SHARED,
        _KEYS,
        fits=lambda header: bool(_figure_columns(header)),
    ),
    Layout(
        "UN household size",
        "source.unpd_households",
        _read_households,
        {
            "place_code": "ISO Code|Location code|ISO3 Code|ISO3",
            "place": f"{_PLACE}|Country",
            "survey": "Data source category",
            "date": "Reference date (dd/mm/yyyy)|Reference date|Reference year",
            "value": "Average household size (number of members)|Average household size",
        },
        ("place|place_code", "date", "value"),
    ),
    Layout(
        "UN World Population Prospects, another topic",
        "source.unpd_population",
        _read_other_topic,
        _SHARED | {"place_code": "LocID|Location code|Country code"},
        ("place_code", "variant"),
        _is_other_topic,
    ),
)
