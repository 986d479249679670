"""Opens a request through the office's proxy and with its certificates, or says why that is not possible."""

import re
import ssl
from collections.abc import Iterator, Mapping
from typing import Any
from urllib.parse import urlsplit

import requests
import truststore
from requests.adapters import HTTPAdapter

from averted import __version__

from .failures import DownloadError, Scope, SilenceError, TransientError
from .proxies import HOW_TO_SET, proxy_for
from .replies import ALLOW, proxy_refusal

_CONNECT_SECONDS = 20
_UNREACHED = (
    "Check that this computer is online. If a browser reaches the internet and Averted does not, "
    f"ask your IT department for the address of the office's proxy. {HOW_TO_SET}"
)
_PROXY_UNREACHED = f"Ask your IT department whether the proxy's address is right. {HOW_TO_SET}"
_UNTRUSTED = (
    "If your office inspects secure connections (TLS), ask your IT department to add the office's root certificate "
    "to this computer's certificate store. Or ask for it as a PEM file, and set the environment variable "
    "REQUESTS_CA_BUNDLE to that file's path."
)
_OUT_OF_DATE = "Check this computer's date. If it is right, the owner of the certificate must renew it."
_BUNDLE = "Set REQUESTS_CA_BUNDLE to the path of a PEM file of certificates, or remove that variable."


class _Adapter(HTTPAdapter):
    def __init__(self, context: ssl.SSLContext) -> None:
        self._context = context
        super().__init__()

    def init_poolmanager(self, *arguments: Any, **options: Any) -> None:
        super().init_poolmanager(*arguments, ssl_context=self._context, **options)

    def proxy_manager_for(self, proxy: str, **options: Any) -> Any:
        if proxy.lower().startswith("https:"):
            options["proxy_ssl_context"] = self._context
        return super().proxy_manager_for(proxy, ssl_context=self._context, **options)


def new_session(context: ssl.SSLContext | None = None) -> requests.Session:
    """It trusts the system's certificate store, as pip does. requests adds REQUESTS_CA_BUNDLE, or else its own list."""
    session = requests.Session()
    session.headers["User-Agent"] = f"averted/{__version__}"
    session.mount("https://", _Adapter(context or truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)))
    return session


def open_reply(
    session: requests.Session, url: str, headers: Mapping[str, str], seconds: float
) -> requests.Response:
    """The reply, with its body still to be read."""
    proxy = proxy_for(url)
    try:
        return session.get(
            url, headers=headers, timeout=(min(seconds, _CONNECT_SECONDS), seconds), stream=True
        )
    except (OSError, ValueError) as error:
        raise _failure(error, url, proxy, seconds) from None


def _failure(error: Exception, url: str, proxy: str | None, seconds: float) -> DownloadError:
    """The libraries' own messages are never passed on, since they may quote the proxy's password."""
    redirected = getattr(getattr(error, "request", None), "url", None)
    host, text = urlsplit(redirected or url).netloc.rpartition("@")[2], str(error)
    route = f" through the proxy {proxy}" if proxy else ""
    if status := re.search(r"Tunnel connection failed: (\d{3})", text):
        return proxy_refusal(proxy, int(status[1]))
    for cause in _causes(error):
        if isinstance(cause, ssl.SSLCertVerificationError):
            owner = f"the proxy {proxy}" if isinstance(error, requests.exceptions.ProxyError) else host
            why = getattr(cause, "verify_message", "no reason is given").rstrip(".")
            advice = _OUT_OF_DATE if re.search("expired|not yet valid|validity period", why) else _UNTRUSTED
            return DownloadError(
                f"the TLS certificate of {owner} cannot be verified ({why})", Scope.HOST, advice
            )
    if re.search(r"CA certificate bundle|\[X509|\[PEM", text):
        return DownloadError("the file of trusted certificates cannot be read", Scope.HOST, _BUNDLE)
    match error:
        case requests.exceptions.ProxyError():
            return TransientError(f"the proxy {proxy} cannot be reached", Scope.HOST, _PROXY_UNREACHED)
        case requests.exceptions.SSLError():
            return TransientError(f"the secure connection to {host}{route} broke off", Scope.HOST, ALLOW)
        # A handshake that gets no answer is a ReadTimeout too, but after the time for connecting.
        case requests.ReadTimeout() if f"timeout={seconds}" in text:
            return silence(host, seconds)
        case requests.ConnectionError() | requests.Timeout():
            return TransientError(
                f"{host} cannot be reached{route}", Scope.HOST, ALLOW if proxy else _UNREACHED
            )
        case requests.TooManyRedirects():
            return DownloadError("the request is redirected without end", Scope.PERHAPS_HOST, ALLOW)
    reason = f"the request to {host}{route} cannot be made ({type(error).__name__})"
    return DownloadError(reason, Scope.HOST, HOW_TO_SET) if proxy else DownloadError(reason)


def silence(host: str, seconds: float) -> SilenceError:
    advice = "A service that does not answer may only be busy. Try again later."
    return SilenceError(f"{host} did not answer within {seconds:g} seconds", Scope.PERHAPS_HOST, advice)


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    while error:
        yield error
        wrapped = (each for each in error.args if isinstance(each, BaseException))
        error = next(wrapped, error.__cause__ or error.__context__)
