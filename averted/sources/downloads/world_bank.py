"""Asks the World Bank's API for one indicator."""

import json
from datetime import date
from pathlib import Path

from averted.sources.files.records import JsonObject

from .client import Client
from .failures import UNDOCUMENTED, DownloadError, NoRowsError
from .paging import address, collect, number, require_code, write_rows
from .replies import parse_json

_PAGE = 10_000
_HEALTH_DATABASE = {"source": 16}


def indicator_address(base: str, code: str, since: int, **more: int) -> str:
    query = {"format": "json", "date": f"{since}:{date.today().year}", "per_page": _PAGE, **more}
    return address(base, f"country/all/indicator/{code}", query)


def world_bank_indicator(code: str, since: int, client: Client, path: Path) -> None:
    """Some codes are only in the database on health, which must then be asked for by its number."""
    try:
        updated, rows = _series(code, since, client, {})
    except NoRowsError:
        updated, rows = _series(code, since, client, _HEALTH_DATABASE)
    named = (row.get("indicator") for row in rows)
    require_code(code, (each.get("id") if isinstance(each, dict) else each for each in named))
    filled = [row for row in rows if row.get("value") is not None]
    if not filled:
        raise DownloadError("the reply has no values")
    head = {"page": 1, "pages": 1, "total": len(filled), "lastupdated": updated}
    write_rows(path, f"[{json.dumps(head)}, ", filled, "]")


def _series(code: str, since: int, client: Client, more: dict[str, int]) -> tuple[object, list[JsonObject]]:
    """The day on which the database was last updated, and the rows."""
    updates = set()

    def page(position: int) -> str:
        return indicator_address(client.settings.addresses.worldbank, code, since, page=position, **more)

    def next_page(reply: JsonObject, pages: int, rows: int) -> str | None:
        return page(pages + 1) if pages < number(reply, "pages") else None

    def get(client: Client, url: str) -> JsonObject:
        reply = _as_object(client.read(url, parse_json))
        updates.add(str(reply.get("lastupdated") or ""))
        return reply

    rows = collect(client, page(1), "rows", "total", next_page, get)
    if len(updates) > 1:
        raise DownloadError("the data changed between pages")
    return updates.pop() or None, rows


def _as_object(reply: object) -> JsonObject:
    """A reply is a head and its rows. An error comes with the status 200, as a head alone."""
    match reply:
        case [{"message": [dict() as error, *_]}]:
            raise NoRowsError(f"the World Bank answered: {error.get('key')}: {error.get('value')}"[:200])
        case [dict() as head, rows]:
            return head | {"rows": rows or []}
    raise DownloadError(UNDOCUMENTED)
