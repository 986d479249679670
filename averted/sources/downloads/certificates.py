"""Finds who issued the certificate that a host shows. If that is the office itself, it inspects secure connections."""

import socket
import ssl
from contextlib import suppress
from typing import Any, NoReturn

from .connection import new_session, open_reply
from .failures import DownloadError

_ORGANISATION, _COMMON_NAME = b"\x55\x04\x0a", b"\x55\x04\x03"
_VERSION_TAG, _UTF16_TAG = 0xA0, 0x1E


class _SeenError(Exception):
    """Ends the connection, and carries its certificate."""


class _OnlyLooking(ssl.SSLContext):
    """Python shows no certificate that fails its check. This makes a handshake without one, and then hangs up."""

    def wrap_socket(self, sock: socket.socket, *_: Any, **options: Any) -> NoReturn:
        unchecked = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        unchecked.check_hostname, unchecked.verify_mode = False, ssl.CERT_NONE
        with unchecked.wrap_socket(sock, **options) as connection:
            raise _SeenError(connection.getpeercert(binary_form=True))


def issuer_at(url: str, seconds: float) -> str | None:
    """The name is only what the certificate claims. No request is sent."""
    if not url.startswith("https:"):
        return None
    with new_session(_OnlyLooking(ssl.PROTOCOL_TLS_CLIENT)) as session, suppress(DownloadError):
        try:
            open_reply(session, url, {}, seconds).close()
        except _SeenError as seen:
            return issuer_of(seen.args[0])
    return None


def issuer_of(certificate: bytes) -> str | None:
    """From a certificate in DER, as laid out in RFC 5280, section 4.1."""
    names = {}
    with suppress(IndexError, ValueError):
        [(_, whole)] = _elements(certificate)
        _serial, _algorithm, issuer, *_rest = (
            field for tag, field in _elements(_elements(whole)[0][1]) if tag != _VERSION_TAG
        )
        for _, group in _elements(issuer):
            (_, kind), (tag, name) = _elements(_elements(group)[0][1])
            names[kind] = name.decode("utf-16-be" if tag == _UTF16_TAG else "utf-8", "replace")
    return ", ".join(dict.fromkeys(names[k] for k in (_ORGANISATION, _COMMON_NAME) if k in names)) or None


def _elements(der: bytes) -> list[tuple[int, bytes]]:
    """Each is a tag, a length and the contents. A first byte over 127 gives the number of bytes in the length."""
    found = []
    while der:
        start = 2 + max(der[1] - 128, 0)
        end = start + (int.from_bytes(der[2:start]) if start > 2 else der[1])
        found.append((der[0], der[start:end]))
        der = der[end:]
    return found
