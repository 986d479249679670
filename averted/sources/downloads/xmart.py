"""Reads an indicator from xMart, the successor of WHO's OData API, and lays it out as that API would."""

import re

from averted.reference.places import country_codes
from averted.sources.files.records import JsonObject
from averted.sources.publishers.who import WHOLE_AREAS, is_breakdown

from .client import Client
from .failures import DownloadError, NoRowsError
from .paging import odata

DIRECTORY = "DATA_/IND_DIRECTORY_WIDE"
_NOT_IN_XMART = (
    ". It lacks some of GHO's indicators, those of trachoma and onchocerciasis among them. "
    "To stop asking for one, list its code in leave_out under [downloads] in averted.toml"
)
_TABLE = re.compile(r"DATA_/(?:data/)?(RELAY\w*)", re.ASCII)


def xmart_rows(code: str, client: Client) -> list[JsonObject]:
    base = client.settings.addresses.xmart
    where = f"TERM_LANG eq 'en' and IND_CODE_GHO eq '{code}'"
    try:
        entries = odata(client, base, DIRECTORY, where, "IND_ID")
    except DownloadError as error:
        advice = _NOT_IN_XMART if isinstance(error, NoRowsError) else ""
        raise DownloadError(f"looking in its directory, {error}{advice}") from None
    table, identifier = _route(code, entries)
    rows = odata(
        client, base, f"DATA_/{table}", "IND_ID eq '{}'".format(identifier.replace("'", "''")), "Sys_PK"
    )
    return [_as_odata(code, row, iso3) for row in rows if (iso3 := _country(row))]


def _route(code: str, entries: list[JsonObject]) -> tuple[str, str]:
    """The directory's addresses may name private hosts, so only the table's name is taken from them."""
    for entry in sorted(
        entries, key=lambda entry: (not entry.get("DWNL_QUERY"), entry.get("IND_PER_CODE") != code)
    ):
        named = _TABLE.search(f"{entry.get('DWNL_QUERY')} {entry.get('IND_PUBLISH_TABLE')}")
        if named and entry.get("IND_CODE_GHO") == code:
            return named[1], str(entry.get("IND_ID"))
    raise DownloadError("its directory names no table for the indicator")


def _country(row: JsonObject) -> str | None:
    whole = WHOLE_AREAS.search(str(row.get("DIM_GEO_CODE_TYPE") or "COUNTRY"))
    return country_codes("m49").get(str(row.get("DIM_GEO_CODE_M49")).lstrip("0")) if whole else None


def _as_odata(code: str, row: JsonObject, iso3: str) -> JsonObject:
    value, low, high = (row.get(column) for column in _figure_columns(row))
    groups = [member for name, member in row.items() if member and is_breakdown(name)]
    if len(groups) > 3:
        raise DownloadError("a row is broken down in more than three ways")
    return {
        "IndicatorCode": code,
        "SpatialDimType": "COUNTRY",
        "SpatialDim": iso3,
        "TimeDim": row.get("DIM_TIME"),
        **{f"Dim{position}": group for position, group in enumerate(groups, 1)},
        "Value": row.get("VALUE_LABEL") or value,
        "NumericValue": value,
        "Low": low,
        "High": high,
        "DIM_PUBLISH_STATE_CODE": row.get("DIM_PUBLISH_STATE_CODE"),
        "Date": row.get("Sys_CommitDateUtc"),
    }


def _figure_columns(row: JsonObject) -> tuple[str, str, str]:
    """A wide table has columns for each kind of measure, and a row fills those of one."""
    filled = [name for name, cell in row.items() if name.endswith("_N") and cell is not None]
    if "VALUE_NUMERIC" in row or not filled:
        return "VALUE_NUMERIC", "VALUE_NUMERIC_LOWER", "VALUE_NUMERIC_UPPER"
    if len(filled) > 1:
        raise DownloadError(f"a row holds several measures ({', '.join(filled)})")
    return filled[0], f"{filled[0]}L", f"{filled[0]}U"
