"""A large file of population is cut while it is read. Here any file counts as large."""

import pytest

from averted.sources.files import delimited, limits

FILE = "inputs/unpd/WPP2024.csv"
SETTINGS = '[method]\napproach = "revised"\n[fallback]\nmax_year_gap = 2\ntrend = true\n'
YEARS = range(1990, 2041)


@pytest.fixture
def large(folder, monkeypatch):
    monkeypatch.setattr(limits, "UNCUT_BYTES", 0)
    monkeypatch.setattr(delimited, "_FIRST_BLOCK", 2000)
    lines = [
        f"{place},Medium,{year},{ages},{year - 1900 + place}"
        for place in (900, 288, 466)
        for year in YEARS
        for ages in ("0,5", "5,-1")
    ]
    folder.write(FILE, "\n".join(["LocID,Variant,Time,AgeGrpStart,AgeGrpSpan,PopTotal", *lines, ""]))
    # Measles mortality is a mean of all years, however old.
    deaths = (
        f"{iso3},DEATHS,{cause},Y0T4,{year},{3000 - year}"
        for iso3 in ("GHA", "MLI")
        for cause in ("MEASLES", "DIARRHOEAL")
        for year in (2001, *range(2014, 2020))
    )
    header = "REF_AREA,INDICATOR,CAUSE_OF_DEATH,AGE_GROUP,TIME_PERIOD,OBS_VALUE"
    folder.write("inputs/unicef/deaths.csv", "\n".join([header, *deaths]))
    return folder.settings(SETTINGS).distribution("Mali,2021,ors,5")


def test_it_keeps_the_years_in_use_with_their_rows_and_follows_the_project(large):
    span = "select min(year), max(year) from source.unpd_population"
    assert large.row(span) == (1995, 2025)  # 2001 - 2 and 2021 + 2, widened
    lines = (large.root / FILE).read_text("utf-8").splitlines()
    for row, year, start, value in large.rows(
        "select row, year, age_start, value from source.unpd_population"
    ):
        assert lines[row - 1].split(",")[2::3] == [str(year), str(round(value / 1000))]
        assert lines[row - 1].split(",")[3] == str(round(start))
    assert large.table("notes.unpd")["reason", "rows"].rows() == [
        ("is about a region or a part of a country", 2 * 51),
        ("is outside the years 1995 to 2025, and can reach no result", 2 * 2 * (51 - 31)),
    ]
    assert large.distribution("Mali,2030,ors,5").row(span) == (1995, 2035)
    assert large.settings(f"{SETTINGS}[project]\nfirst_year = 1996").row(span) == (1990, 2035)


def test_no_indicator_or_trend_differs_from_that_of_the_whole_file(large):
    cut = [large.table(name) for name in ("indicators", "trends")]
    assert cut[0]["trend_factor"].count()
    large.settings(f'{SETTINGS}[files."unpd"]\nall_years = true')
    assert large.value("select count(distinct year) from source.unpd_population") == len(YEARS)
    assert all(
        large.table(name).equals(rows) for name, rows in zip(("indicators", "trends"), cut, strict=True)
    )


def test_a_small_file_is_kept_whole(large, monkeypatch):
    monkeypatch.setattr(limits, "UNCUT_BYTES", (large.root / FILE).stat().st_size)
    assert large.value("select count(distinct year) from source.unpd_population") == len(YEARS)
