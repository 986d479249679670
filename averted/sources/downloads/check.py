"""Makes one small request to each service, all at once, to find which of them this computer reaches."""

import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from threading import Thread
from urllib.parse import urlsplit

from averted.project.settings.operations import DownloadSettings

from .bulk import at_either_address
from .catalog import addresses_of, small_request
from .certificates import issuer_at
from .connection import new_session, open_reply, silence
from .failures import DownloadError, NotFoundError, RefusedError
from .proxies import proxy_for
from .replies import body_of, status_in_words

SECONDS = 8.0
_GRACE_SECONDS = 1.0
_MOVED = (
    "A file that is not found has moved, or has a new edition. That is not a fault of your network. "
    "Put its new address under [downloads.addresses] in averted.toml."
)
_REFUSED = (
    "A service that refuses programs may still serve a browser. `averted fetch SOURCE` lists the addresses."
)
_THEIR_FAULT = "An error of the server is not a fault of your network. Try again later."


@dataclass
class Finding:
    """It holds nothing of an address but the host, since the rest may hold a key."""

    address: str
    """Its key in `[downloads.addresses]`."""
    host: str
    status: str
    works: bool = False
    advice: str = ""
    proxy: str | None = None
    issuer: str | None = None


def check_services(settings: DownloadSettings, sources: Iterable[str]) -> list[Finding]:
    """Ends in time even if a name takes minutes to look up, or a server sends a byte now and then."""
    seconds = min(SECONDS, settings.timeout_seconds)
    findings, threads = [], []
    for key, url in _requests(settings, sources):
        host = urlsplit(url).netloc
        no_answer = silence(host, seconds)
        findings.append(finding := Finding(key, host, no_answer.reason, advice=no_answer.advice))
        threads += [Thread(target=job, args=(finding, url, seconds), daemon=True) for job in (_ask, _look)]
    deadline = time.monotonic() + seconds + _GRACE_SECONDS
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join(max(deadline - time.monotonic(), 0))
    return [replace(finding) for finding in findings]


def _requests(settings: DownloadSettings, sources: Iterable[str]) -> Iterator[tuple[str, str]]:
    for source in dict.fromkeys(sources):
        for key, url in addresses_of(source, settings).items():
            if key not in settings.leave_out:
                yield key, small_request(key, url)


def _ask(finding: Finding, url: str, seconds: float) -> None:
    def read_the_start(address: str) -> None:
        with new_session() as session, open_reply(session, address, {}, seconds) as response:
            if not next(body_of(response, address)):
                raise DownloadError("the reply is empty")

    try:
        at_either_address(url, read_the_start)
    except DownloadError as error:
        usual = {NotFoundError: _MOVED, RefusedError: _REFUSED}.get(type(error), _THEIR_FAULT)
        finding.status, finding.advice = error.reason, error.advice or usual
    else:
        finding.status, finding.advice, finding.works = status_in_words(200), "", True


def _look(finding: Finding, url: str, seconds: float) -> None:
    with suppress(DownloadError):
        finding.proxy = proxy_for(url)
        finding.issuer = issuer_at(url, seconds)
