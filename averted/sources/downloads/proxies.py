"""Names the proxy that a request goes through, and never its user or its password."""

import re
from urllib.parse import unquote
from urllib.request import getproxies

from requests.utils import get_environ_proxies, select_proxy

from .failures import DownloadError, Scope

_PROXY = re.compile(r"(?:\w+://)?(?:[^/?#\\]*@)?((?:[\w.-]+|\[[\da-fA-F:.]+\])(?::\d{1,5})?)/?")
HOW_TO_SET = (
    "Set the environment variable HTTPS_PROXY to http://PROXY:PORT or, with a login, to "
    "http://USER:PASSWORD@PROXY:PORT. In a password, write # as %23, / as %2F, ? as %3F and \\ as %5C."
)


def proxy_for(url: str) -> str | None:
    """Its host and port, from the environment or the system's settings."""
    setting = select_proxy(url, get_environ_proxies(url))
    if not setting:
        return None
    if not (found := _PROXY.fullmatch(setting)):
        raise DownloadError("the proxy's address cannot be read", Scope.HOST, HOW_TO_SET)
    return found[1]


def without_logins(text: str) -> str:
    """A proxy's own error page may repeat the login that it was given."""
    logins = (setting.rpartition("@")[0].split("://", 1)[-1] for setting in getproxies().values())
    secrets = {form for login in logins for part in login.split(":", 1) for form in (part, unquote(part))}
    for secret in sorted(filter(None, secrets), key=len, reverse=True):
        text = text.replace(secret, "***")
    return text
