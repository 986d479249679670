"""Tells a reply that holds data from an error, and from a web filter's page."""

import html
import json
import re
from collections.abc import Iterator
from contextlib import suppress
from http.client import responses
from itertools import chain
from typing import Any

import requests
from urllib3.exceptions import InvalidHeader
from urllib3.util import Retry

from averted.errors import printable

from .failures import DownloadError, NotFoundError, RefusedError, Scope, TransientError
from .proxies import HOW_TO_SET, proxy_for, without_logins

ALLOW = (
    "A web filter or a firewall may be in the way. If this network has a login page, log in with a browser first. "
    "Otherwise ask your IT department to allow Python to download from these hosts."
)
_LOG_IN = (
    f"The proxy wants a login, or did not accept yours. {HOW_TO_SET} Averted cannot use your Windows login "
    "(NTLM or Kerberos). If the proxy needs that, ask your IT department to allow these hosts without a login."
)
_TRANSIENT_STATUSES = (408, 429, 500, 502, 503, 504)
_FILTER_STATUSES = (200, 401, 403, 451, 503, 511)
"""With any other status, a web page is the server's own account of an error in one request."""
_CHUNK_BYTES = 1 << 14
_PAGE_BYTES = 1 << 16
_BLANK = b"\xef\xbb\xbf \r\n\t"


def body_of(response: requests.Response, url: str) -> Iterator[bytes]:
    """The reply in pieces. Raises unless it is a success, and no web page."""
    status, chunks = response.status_code, _chunks(response)
    if status == 206 and "Range" in response.request.headers:
        return chunks
    start = b""
    try:
        for chunk in chunks:
            start += chunk
            if len(start) >= _PAGE_BYTES or start.lstrip(_BLANK)[:1] not in (b"", b"<"):
                break
    except TransientError:
        if status == 200 and not _web_page(start):
            raise
    if (page := _web_page(start)) or status != 200:
        raise _failure(response, url, page)
    return chain([start], chunks)


def _chunks(response: requests.Response) -> Iterator[bytes]:
    try:
        yield from response.iter_content(_CHUNK_BYTES)
    except requests.RequestException:
        raise TransientError("the reply was cut off") from None


def _failure(response: requests.Response, url: str, page: str | None) -> DownloadError:
    status, proxy = response.status_code, proxy_for(url)
    if status == 407:
        return proxy_refusal(proxy, status)
    scope, advice = (Scope.PERHAPS_HOST, ALLOW) if page and status in _FILTER_STATUSES else (Scope.FILE, "")
    if status == 200:
        return DownloadError(f"the reply is {page}, not the file", scope, advice)
    who = f"the server or the proxy {proxy}" if proxy and status in _FILTER_STATUSES else "the server"
    reason = f"{who} answered {status_in_words(status)}" + (f" and sent {page}" if advice else "")
    if status in _TRANSIENT_STATUSES:
        wait = 0.0
        with suppress(InvalidHeader):
            wait = Retry(0).parse_retry_after(response.headers.get("Retry-After", "0"))
        asked = f", and asks to be left for {wait:,.0f} seconds" if wait else ""
        return TransientError(reason + asked, Scope.HOST if wait or status == 429 else scope, advice, wait)
    if status in (401, 403):
        return RefusedError(reason, scope, advice, url)
    return (NotFoundError if status in (404, 410) else DownloadError)(reason, scope, advice)


def proxy_refusal(proxy: str | None, status: int) -> DownloadError:
    reason = f"{f'the proxy {proxy}' if proxy else 'a proxy'} answered {status_in_words(status)}"
    kind = TransientError if status in _TRANSIENT_STATUSES else DownloadError
    ask = "Ask your IT department to let the proxy connect to these hosts."
    return kind(reason, Scope.HOST, _LOG_IN if status == 407 else ask)


def status_in_words(status: int) -> str:
    return f"{status} {responses.get(status, '')}".strip()


def _web_page(start: bytes) -> str | None:
    """If these bytes begin a web page, words for it."""
    text = start.lstrip(_BLANK).decode(errors="replace")
    if not text.startswith("<") or not re.search(
        r"(?i)<(!doctype html|html|head|title|body|script|meta|h1)\b", text
    ):
        return None
    found = re.search(r"(?i)<title[^<>]*>([^<]*)", text)
    title = _quoted(html.unescape(found[1])) if found and found[1].strip() else None
    return f"a web page with the title {title}" if title else "a web page"


def _quoted(text: str) -> str:
    return f'"{printable(" ".join(without_logins(text).split())[:80])}"'


def parse_json(content: bytes) -> Any:
    try:
        return json.loads(content)
    except (ValueError, RecursionError):
        raise TransientError(f"the reply is {described(content)}, not data") from None


def described(content: bytes) -> str:
    start = content[:1000].lstrip(_BLANK).decode(errors="replace")
    if not start:
        return "empty"
    return "cut off or an error message" if start[0] in "<{[" else _quoted(start)
