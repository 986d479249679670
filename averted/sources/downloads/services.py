"""Asks the DHS indicator API and WHO's Global Health Observatory for one indicator."""

import json
from pathlib import Path

from averted.sources.files.records import JsonObject

from .client import Client, DownloadError
from .paging import address, collect, number, odata
from .xmart import xmart_rows

_DHS_PAGE = 5000


def dhs_indicator(code: str, client: Client, path: Path) -> None:
    def page(position: int) -> str:
        query = {
            "indicatorIds": code,
            "breakdown": "national",
            "f": "json",
            "perpage": _DHS_PAGE,
            "page": position,
        }
        return address(client.settings.addresses.dhs, "data", query)

    def next_page(reply: JsonObject, pages: int, rows: int) -> str | None:
        return page(pages + 1) if pages < number(reply, "TotalPages") else None

    rows = collect(client, page(1), "Data", "RecordCount", next_page)
    _write(path, "Data", rows, "IndicatorId", code)


def who_indicator(code: str, client: Client, path: Path) -> None:
    """From the OData API, which WHO is retiring, and failing that from its successor."""
    addresses = client.settings.addresses
    failures = []
    if addresses.gho:
        try:
            rows = odata(client, addresses.gho, code, "SpatialDimType eq 'COUNTRY'", "Id")
            return _write(path, "value", rows, "IndicatorCode", code)
        except DownloadError as error:
            failures.append(f"GHO: {error}")
    if addresses.xmart:
        try:
            return _write(path, "value", xmart_rows(code, client), "IndicatorCode", code)
        except DownloadError as error:
            failures.append(f"xMart: {error}")
        finally:
            client.received.clear()  # The directory and the table change apart.
    raise DownloadError("; ".join(failures))


def _write(path: Path, rows_key: str, rows: list[JsonObject], code_key: str, code: str) -> None:
    """All pages as one reply, a row to a line. Sorted, so that the same rows always give the same file."""
    if others := {str(row.get(code_key)) for row in rows} - {code}:
        raise DownloadError(f"the reply is about {min(others)}")
    lines = sorted(json.dumps(row, ensure_ascii=False) for row in rows)
    path.write_bytes((f'{{"{rows_key}": [\n' + ",\n".join(lines) + "\n]}\n").encode(errors="replace"))
