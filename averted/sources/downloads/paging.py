"""Collects every page of a reply, and checks the rows against the service's own count."""

import json
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlencode, urljoin, urlsplit

from averted.sources.files.records import JsonObject

from .client import Client
from .failures import DownloadError, NoRowsError

NextPage = Callable[[JsonObject, int, int], str | None]
"""The address of the next page, given the last reply, the pages so far and the rows so far."""


def address(base: str, path: str, query: Mapping[str, object]) -> str:
    return f"{base.rstrip('/')}/{path}?{urlencode(query, quote_via=quote, safe='$,:')}"


def collect(
    client: Client,
    url: str,
    rows_key: str,
    count_key: str,
    next_page: NextPage,
    get: Callable[[Client, str], JsonObject] = Client.json,
) -> list[JsonObject]:
    rows: list[JsonObject] = []
    counts: list[int] = []
    page: str | None = url
    while page:
        reply = get(client, page)
        more = field(reply, rows_key)
        if not isinstance(more, list) or not all(isinstance(row, dict) for row in more):
            raise DownloadError(f"the reply has no list of rows: {json.dumps(reply)[:120]}")
        if not more:
            break
        # A link to a further page need not ask for the count again.
        counts.append(counts[0] if counts and field(reply, count_key) is None else number(reply, count_key))
        rows += more
        page = next_page(reply, len(counts), len(rows)) if len(rows) < counts[0] else None
    if not rows:
        raise NoRowsError("the reply has no rows")
    if len(set(counts)) > 1:
        raise DownloadError("the data changed between pages")
    if len(rows) != counts[0]:
        raise DownloadError(f"{len(rows):,} rows came, where the service counts {counts[0]:,}")
    if len(counts) > 1:
        if len({json.dumps(row, sort_keys=True) for row in rows}) < len(rows):
            raise DownloadError("its pages repeat rows")
        client.received.clear()  # An unchanged page says nothing about the others.
    return rows


def odata(
    client: Client, base: str, path: str, where: str, order: str, more: Mapping[str, object] = {}
) -> list[JsonObject]:
    """A $top belongs in `more` only where the service needs one: others cap it, and then give no link to the rest."""
    query = {"$filter": where, **more, "$orderby": order, "$count": "true"}
    first = address(base, path, query)

    def next_page(reply: JsonObject, pages: int, rows: int) -> str:
        link = urljoin(
            first, str(reply.get("@odata.nextLink") or address(base, path, query | {"$skip": rows}))
        )
        # Behind a gateway, a link may name a host of its own. Only its query is taken.
        return urlsplit(first)._replace(query=urlsplit(link).query).geturl()

    return collect(client, first, "value", "@odata.count", next_page)


def field(reply: JsonObject, key: str) -> Any:
    """DHS spells one key as both RecordCount and Recordcount."""
    return next((value for name, value in reply.items() if name.lower() == key.lower()), None)


def number(reply: JsonObject, key: str) -> int:
    text = str(field(reply, key))
    if not text.isdecimal():
        raise DownloadError(f"the reply has no {key}, so it cannot be known to be whole")
    return int(text)


def require_code(code: str, found: Iterable[object]) -> None:
    if others := set(map(str, found)) - {code}:
        raise DownloadError(f"the reply is about {min(others)}")


def write_rows(path: Path, before: str, rows: Iterable[JsonObject], after: str) -> None:
    """All pages as one reply, a row to a line. Sorted, so that the same rows always give the same file."""
    lines = ",\n".join(sorted(json.dumps(row, ensure_ascii=False) for row in rows))
    path.write_bytes(f"{before}[\n{lines}\n]{after}\n".encode(errors="replace"))
