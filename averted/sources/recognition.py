"""Tells from a sheet's first rows which source and layout it is."""

from collections.abc import Iterable, Iterator, Mapping
from importlib import import_module

from averted.errors import AvertedError, Problem, did_you_mean
from averted.project.settings.reading import file_setting
from averted.reference.sources import SOURCES
from averted.sources.extraction.layout import Header, Layout, label_key, public_name
from averted.sources.files.sheet import Sheet
from averted.sources.names.answers import translated_layouts

_READERS = dict.fromkeys(reader for source in SOURCES.values() for reader in source.readers)
LAYOUTS: list[Layout] = sorted(
    (layout for reader in _READERS for layout in import_module(f"{__package__}.{reader}").LAYOUTS),
    key=lambda layout: layout.try_last,
)
"""Every layout, in the order in which they are tried."""
_COMMON_COLUMNS = {"place", "place_code", "year", "product"}
_CHART_HEADINGS = (["entity", "code", "year"], ["entity", "code", "day"])
_FOLDERS = {table: folder for folder, source in SOURCES.items() for table in source.tables}


def folder_of(layout: Layout) -> str:
    return _FOLDERS[layout.table]


def recognise(sheet: Sheet, folder: str | None, renamed: Mapping[str, str]) -> tuple[Layout, Header] | None:
    """The folder's own layouts come first, then the other sources', and last the loose ones."""
    own = [layout for layout in LAYOUTS if folder_of(layout) == folder]
    strict = [layout for layout in dict.fromkeys([*own, *LAYOUTS]) if _is_strict(layout, folder)]
    for layout, header in _headers(sheet, strict, renamed):
        if not layout.missing(header) and layout.fits(header):
            return layout, header

    # With no folder to go by, a publisher's file that lacks one column must not be taken for distribution data.
    near = None if folder else nearest(sheet, None, renamed)
    if near and set(near[1].positions) - _COMMON_COLUMNS and folder_of(near[0]) != "distribution":
        return None
    loose = [layout for layout in LAYOUTS if layout.loose and folder_of(layout) == (folder or "distribution")]
    fitting = _fitting(sheet, loose, renamed)
    if folder == "names" and not fitting:
        fitting = _fitting(sheet, translated_layouts(), renamed)
    # A title row such as "Country, Kenya" fits too, but the true header has more labels.
    return max(
        fitting, key=lambda found: (len(found[1].positions), sum(map(bool, found[1].labels))), default=None
    )


def _fitting(
    sheet: Sheet, layouts: Iterable[Layout], renamed: Mapping[str, str]
) -> list[tuple[Layout, Header]]:
    headers = _headers(sheet, layouts, renamed)
    return [
        (layout, header) for layout, header in headers if not layout.missing(header) and layout.fits(header)
    ]


def nearest(sheet: Sheet, folder: str | None, renamed: Mapping[str, str]) -> tuple[Layout, Header] | None:
    """The layout of which a sheet has more than half the required columns, and lacks the fewest."""
    layouts = [
        layout for layout in LAYOUTS if folder in (None, folder_of(layout)) and _is_strict(layout, folder)
    ]
    near = [
        (layout, header)
        for layout, header in _headers(sheet, layouts, renamed)
        if 0 < 2 * len(layout.missing(header)) < len(layout.required) and layout.fits(header)
    ]
    return min(
        near, key=lambda found: (len(found[0].missing(found[1])), -len(found[1].positions)), default=None
    )


def _is_strict(layout: Layout, folder: str | None) -> bool:
    return not layout.loose and (not layout.own_folder_only or folder == folder_of(layout))


def refuse_chart_download(file: str, sheet: Sheet) -> None:
    """Its figures look like a publisher's, but it does not say on what scale they are or from which edition."""
    if [label_key(label) for label in next(iter(sheet.top), [])[:3]] in _CHART_HEADINGS:
        remedy = (
            "Get the data from their publisher (docs/sources.md says where), or copy the figures to a file in "
            "inputs/custom/ with the columns indicator, country, year and value. Then take this file out of inputs/."
        )
        raise AvertedError(
            Problem("is a download from Our World in Data, which Averted does not read.", remedy, file)
        )


def unrecognised(file: str, sheet: Sheet, folder: str | None, renamed: Mapping[str, str]) -> AvertedError:
    if near := nearest(sheet, folder, renamed):
        layout, header = near
        problems = []
        for name in layout.missing(header):
            label = layout.label(name)
            declare = file_setting(file, f'columns = {{ {public_name(name)} = "Your label" }}')
            remedy = f"{did_you_mean(label, header.others.values())}Add or rename the column, or {declare}."
            problems.append(
                Problem(f'has no column "{label}" (layout: {layout.name}).', remedy, file, header.row)
            )
        return AvertedError(*problems)
    row, cells = next(((n, cells) for n, cells in enumerate(sheet.top, 1) if any(cells)), (None, []))
    remedy = "Check that it has its header row; docs/sources.md lists the layouts."
    for layout in LAYOUTS:
        if folder == folder_of(layout) and layout.required:
            labels = ", ".join(layout.label(need.split("|")[0]) for need in layout.required)
            remedy += f" The usual one has the columns {labels}."
            break
    return AvertedError(
        Problem("is in no layout that Averted knows.", remedy, file, row, ", ".join(cells) or None)
    )


def _headers(
    sheet: Sheet, layouts: Iterable[Layout], renamed: Mapping[str, str]
) -> Iterator[tuple[Layout, Header]]:
    candidates = [index for index, cells in enumerate(sheet.top) if sum(map(bool, cells)) > 1]
    for layout in layouts:
        for index in candidates:
            yield layout, layout.header_at(sheet.top, index, renamed)
