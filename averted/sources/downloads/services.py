"""Asks the DHS indicator API and WHO's Global Health Observatory for one indicator."""

from functools import partial
from pathlib import Path

from averted.sources.files.records import JsonObject

from .client import Client
from .failures import DownloadError
from .paging import address, collect, number, odata, require_code, write_rows
from .xmart import xmart_rows

_DHS_PAGE = 5000


def dhs_address(base: str, code: str, page: int = 1, size: int = _DHS_PAGE) -> str:
    query = {"indicatorIds": code, "breakdown": "national", "f": "json", "perpage": size, "page": page}
    return address(base, "data", query)


def dhs_indicator(code: str, client: Client, path: Path) -> None:
    page = partial(dhs_address, client.settings.addresses.dhs, code)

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
    require_code(code, (row.get(code_key) for row in rows))
    write_rows(path, f'{{"{rows_key}": ', rows, "}")
